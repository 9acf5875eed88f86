"""The settings by topic."""

from __future__ import annotations

from collections.abc import Iterable

from mesa_evac.viz.app.knobs import Knob

OWN = "Your own"
_TOPICS = {
    "The room": """room_size doors door_width door_gap hall_size exit_width emergency_exit length width
        exit_gap side cell_size""",
    "The people": """people population desired_speed walking_speed max_speed stair_speed_up stair_speed_down
        radius body_length mass start_delay start_velocity""",
    "Knowing and seeing": """informed_share emergency_informed_share perception_radius hearing_radius
        exit_sighting walls_block_hearing visual_field_only""",
    "Talk and memory": """communication communication_weight communication_noise answer_after_seeing
        news_rate memory memory_weight memory_update forget_distance herding herding_weight unit_vectors""",
    "Finding the way": """exit_choice search search_sight room_cost wall_following wall_weight
        turn_round_after leave_loops route_clearance exit_inset""",
    "Walking and pushing": """steering relaxation_time time_gap time_gap_growth repulsion_strength
        repulsion_range wall_strength wall_range body_stiffness sliding_friction wall_compression
        walls_hold_back shear_ratio restitution friction_coefficient alignment_strength noise_amplitude
        noise_period always_wriggle""",
    "Steps on the grid": """neighborhood static_field static_weight fire_weight fire_radius fire_blocks
        repulsion_weight repulsion_radius attraction_weight attraction_radius herding_radius trace_weight
        trace_diffusion trace_decay hesitation friction threshold quantum wall_attraction rest""",
    "The run": """time_limit stop_after stall_time reentry exit_runout step_length time_step warm_up
        sample_interval max_lag""",
}
_TOPIC_OF = {name: topic for topic, names in _TOPICS.items() for name in names.split()}


def topic_of(name: str) -> str:
    return _TOPIC_OF.get(name, OWN)


def by_topic(knobs: Iterable[Knob], search: str = "") -> dict[str, list[Knob]]:
    """Those whose name, description or topic has every word of the search."""
    order, found = list(_TOPIC_OF), {topic: list[Knob]() for topic in (OWN, *_TOPICS)}
    for knob in sorted(knobs, key=lambda knob: order.index(knob.name) if knob.name in order else 0):
        text = f"{knob.name} {knob.label} {knob.declared.description} {topic_of(knob.name)}".lower()
        if all(word in text for word in search.lower().split()):
            found[topic_of(knob.name)].append(knob)
    return {topic: members for topic, members in found.items() if members}
