"""The parameters of the built-in rules."""

from typing import Literal

from mesa_evac.behaviours.pedestrians import InformedPedestrian, UninformedPedestrian
from mesa_evac.parameters import Parameters, parameter

_PAPER = "Xue"


class RuleParameters(Parameters):
    informed_class: type = parameter(InformedPedestrian, "Agent class of the informed, from Python.")
    uninformed_class: type = parameter(UninformedPedestrian, "Agent class of the others, from Python.")
    exit_choice: Literal["nearest", "quickest"] = parameter(
        "nearest", "Which of their known exits people take. The quickest allows for queues."
    )
    search: Literal["by_sight", "walls"] = parameter(
        "by_sight", "Those who see far enough search by openings. Or all follow walls, as in the paper."
    )
    search_sight: float = parameter(6.0, "Who sees less far follows walls.", unit="m", low=0, high=100)
    room_cost: float = parameter(
        30.0,
        "How much further a searcher walks in a corridor rather than try a room.",
        unit="m",
        low=0,
        high=1e4,
    )
    news_rate: float = parameter(
        1.0, "How often a person asks their neighbours about shut doors.", unit="1/s", low=0, high=1000
    )
    communication: bool = parameter(True, "People who know no exit ask those who do.", source=_PAPER)
    memory: bool = parameter(True, "People remember the spot that they were told.", source=_PAPER)
    wall_following: bool = parameter(True, "People who know no exit follow walls.", source=_PAPER)
    herding: bool = parameter(True, "People who hear no answer go with those in sight.", source=_PAPER)
    exit_sighting: bool = parameter(True, "People know an exit on seeing it.", source=_PAPER)
    communication_weight: float = parameter(
        0.5, "Weight of the answer.", unit="1/m", symbol="cn", low=0, high=100, source=_PAPER
    )
    memory_weight: float = parameter(
        0.8, "Weight of the remembered spot.", unit="1/m", symbol="cm", low=0, high=100, source=_PAPER
    )
    wall_weight: float | None = parameter(
        None,
        "Weight of wall following. Default: one over the perception radius.",
        symbol="cw",
        low=0,
        high=100,
        source=_PAPER,
    )
    herding_weight: float = parameter(0.2, "Weight of herding.", symbol="ch", low=0, high=100, source=_PAPER)
    communication_noise: float = parameter(
        0.5, "Variance of each coordinate of a told spot.", unit="m2", low=0, high=100, source=_PAPER
    )
    memory_update: float = parameter(
        0.5,
        "Chance that a new answer replaces the remembered one.",
        symbol="alpha",
        low=0,
        high=1,
        source=_PAPER,
    )
    unit_vectors: bool = parameter(
        False, "The ways to a told and a remembered spot have length 1. In the paper they are in metres."
    )
    answer_after_seeing: bool = parameter(True, "People who found an exit answer others, as the informed do.")
    walls_block_hearing: bool = parameter(True, "Walls block hearing as well as sight.")
    turn_round_after: float | None = parameter(
        2.0,
        "Mean time before a held-up wall follower turns round. 0: never, as in the paper.",
        unit="s",
        low=0,
        high=1000,
    )
    forget_distance: float | None = parameter(
        1.0,
        "A remembered spot with no exit in sight is dropped this near it. 0: never, as in the paper.",
        unit="m",
        low=0,
        high=100,
    )
    leave_loops: bool = parameter(True, "A follower who has been all round a pillar or a room walks off.")


CHANGEABLE_RULE_PARAMETERS = set(RuleParameters.model_fields) - {"informed_class", "uninformed_class"}
