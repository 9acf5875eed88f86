"""Each piece of code sets ``value`` and holds an @, which stands for the digit that is edited."""

import json
import subprocess
import sys

import pytest

from mesa_evac.studies.user_code import survey

HEAD = """
import abc, collections, dataclasses, datetime, enum, functools, logging, os, re, threading, types
import networkx, numba, numpy as np, pandas as pd, pydantic, scipy.interpolate, scipy.sparse, scipy.stats
import shapely, shapely.prepared
import mesa_evac as evac
from mesa_evac.parameters import parameter, with_defaults
long = lambda digit: np.where(np.arange(5000) == 2500, 1 + digit * 1e-13, 1)
"""

EDITS = {
    "a long array": "value = long(@)",
    "an array's type": "value = np.ones(3, ['i8', 'f8'][@ - 1])",
    "a mask": "value = np.ma.array([1, 1, 1], mask=np.arange(3) == @)",
    "a frame": "value = pd.DataFrame({'a': long(@), 'b': 'text'})",
    "arrays in a frame": "value = pd.DataFrame({'a': [long(@)]})",
    "an index": "value = pd.Index(long(@))",
    "categories": "value = pd.Series(pd.Categorical(['a'], ['a', 'b@']))",
    "times": "value = pd.Series([0], pd.date_range('2020-01-0@', periods=1, tz='UTC'))",
    "a sparse matrix": "value = scipy.sparse.csr_array([[0, @]])",
    "a distribution": "value = scipy.stats.norm(@, 0.3)",
    "an interpolation": "value = scipy.interpolate.CubicSpline([0, 1], [0, @])",
    "a generator": "value = np.random.default_rng(@)",
    "a generator's method": "value = np.random.default_rng(@).normal",
    "a table's method": "value = {'a': @}.get",
    "a graph": "value = networkx.Graph([(0, 1), (1, 2, {'weight': @})])",
    "a shape": "value = shapely.Point(0, 1 + @e-12).buffer(1)",
    "a prepared shape": "value = shapely.prepared.prep(shapely.box(0, 0, 1, @))",
    "a partial": "value = functools.partial(np.interp, fp=long(@))",
    "a partial with a name": "value = functools.update_wrapper(functools.partial(long, @), long)",
    "a decorated method": "class C:\n f = functools.cache(lambda c: c.a)\nc = C(); c.a = @; value = c.f",
    "a vectorized function": "value = np.vectorize(lambda a: @); value([1])",
    "a default": "value = collections.defaultdict(lambda: @)",
    "an order": "value = [dict(sorted({'a': 0, 'b': 1}.items(), reverse=@ > 1))]",
    "a pattern": "value = re.compile('x' * 300 + '@')",
    "a namespace": "value = types.SimpleNamespace(a=long(@), log=logging.getLogger('a'))",
    "beside a lock": "value = [threading.Lock(), threading.Event(), @]",
    "slots": "class C:\n __slots__ = 'a',\nvalue = C(); value.a = @",
    "what a pickle omits": "class C:\n def __getstate__(self): return 0\nvalue = C(); value.a = @",
    "a dictionary's attribute": "class C(dict): pass\nvalue = C(); value.a = @",
    "a named tuple": "value = collections.namedtuple('C', ['a@', 'b'])(0, 0)",
    "a dataclass": "value = dataclasses.make_dataclass('C', [('a', int, dataclasses.field(default=@))])",
    "a factory": "@dataclasses.dataclass\nclass value:\n"
    " a: int = dataclasses.field(default_factory=lambda: @)",
    "members of an enum": "class C(enum.Enum):\n A = 0; B = @; C = 5\nvalue = {C.A, C.B, C.C}",
    "an abstract base": "class B(abc.ABC):\n a = long(@)\nclass value(B): pass",
    "a metaclass": "class M(type):\n a = @\nclass value(metaclass=M): pass",
    "a pydantic method": "class value(pydantic.BaseModel):\n def a(self): return @",
    "own parameters": "class value(evac.TwoDoorRoom):\n class Parameters(evac.TwoDoorRoom.Parameters):\n"
    "  a: int = parameter(@, 'A.', low=0)",
    "new defaults": "value = with_defaults(evac.TwoDoorRoom.Parameters, people=@)",
    "a behaviour": "class value(evac.Pedestrian):\n behaviours = (evac.Herding(weight=@),)",
    "a group": "value = [evac.Group(count=3, agent_class=type('C', (evac.Pedestrian,), {'a': @}))]",
    "a scenario": "value = evac.Scenario('two-doors').replace(door_gap=@)",
    "a closure": "value = (lambda a: lambda: a)(long(@))",
    "a function's attribute": "def value(): return value.a\nvalue.a = @",
    "a borrowed name": "value = functools.wraps(evac.load)(lambda: @)",
    "a decorator's state": "class C: pass\nvalue = functools.update_wrapper(C(), len); value.a = @",
    "a cached function": "value = functools.cache(lambda: @)",
    "a compiled function": "value = numba.njit(lambda: @)",
    "a dispatch": "value = functools.singledispatch(lambda a: 0); value.register(int, lambda a: @)",
    "a whole or a real number": "a = [1, 1.0][@ - 1]\nvalue = lambda: np.full(3, a)",
    "a global by its name": "a = @\nvalue = lambda: globals()['a']",
    "a variable in a query": "a = @\nvalue = lambda table: table.query('x > \\x40a')",
    "the environment": "os.environ['EVAC_TEST_PEOPLE'] = '@'\nvalue = lambda: os.getenv('EVAC_TEST_PEOPLE')",
}

SURVEY = """
import json, sys
from mesa_evac.studies.user_code import survey
def of(code):
    exec(code, namespace := {"__name__": "__main__"})
    return survey(namespace["value"]).fingerprint
print(json.dumps({name: of(code) for name, code in json.load(sys.stdin).items()}))
"""


def code_of(name, digit):
    return HEAD + EDITS[name].replace("@d", "\0").replace("@", str(digit)).replace("\0", "@d")


def survey_of(code):
    exec(code, namespace := {"__name__": "__main__"})
    return survey(namespace["value"])


@pytest.fixture(scope="module")
def elsewhere():
    """The fingerprints as another process takes them, with its own addresses and order of sets."""
    codes = json.dumps({name: code_of(name, 1) for name in EDITS})
    return json.loads(subprocess.check_output([sys.executable, "-c", SURVEY], input=codes, text=True))


@pytest.mark.parametrize("name", EDITS)
def test_an_edit_changes_the_fingerprint_and_a_new_process_does_not(name, elsewhere, monkeypatch):
    monkeypatch.setenv("EVAC_TEST_PEOPLE", "")
    first, edited = (survey_of(code_of(name, digit)) for digit in (1, 2))
    assert elsewhere[name] == first.fingerprint != edited.fingerprint
    assert first.opaque == ()


def test_a_crowd_of_objects_that_all_know_each_other_is_walked_once():
    code = "class C: pass\nvalue = [C() for _ in range(25)]\nfor c in value: c.friends = set(value)"
    assert survey_of(code).opaque == ()


@pytest.mark.parametrize(
    ("code", "what"),
    [
        ("value = (x for x in [1])", "an object of the type generator"),
        ("value = []\nfor _ in range(2000): value = [value]", "a value that is nested too deeply"),
    ],
)
def test_what_cannot_be_seen_into_is_named(code, what):
    assert survey_of(code).opaque == (what,)
