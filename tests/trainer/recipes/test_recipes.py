import pytest

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features import Features
from blinkpilot_trainer.commands.arguments import checked_recipe
from blinkpilot_trainer.recipes import load_recipe, recipe_names
from blinkpilot_trainer.recipes.mixtures import MIXTURES, with_mixture


def own(tmp_path, text):
    (path := tmp_path / "own.toml").write_text(f'extends = "blink-stats"\n{text}')
    return checked_recipe(path)


@pytest.mark.parametrize(
    "name", [name for name in recipe_names() if "cnn" not in name and name != "gesture"]
)  # PyTorch takes seconds
def test_built_in_recipes_load_with_their_filters(name):
    recipe = checked_recipe(name)
    assert recipe.name == name
    assert all(signal.sections is not None for signal in recipe.signals)


def test_the_fifty_mixtures_have_the_published_sizes():
    recipe = load_recipe("blink-stats")
    sizes = {number: len(Features(with_mixture(recipe, number)).names) for number in MIXTURES}
    assert len(set(MIXTURES.values())) == 50
    assert [sizes[number] for number in (1, 2, 3, 15, 24, 30, 37, 48, 49, 50)] == [
        120,
        60,
        60,
        10,
        15,
        24,
        42,
        14,
        21,
        21,
    ]
    assert MIXTURES[19][0] == ("raw", "beta", "gamma")
    assert MIXTURES[48] == (("fft_delta", "fft_theta"), ("median", "rms", "sd", "kurtosis", "mode", "sum", "skewness"))


def test_a_file_changes_only_what_it_names(tmp_path):
    recipe = own(
        tmp_path, 'features = [{kind = "statistics", options = {mixture = 4}}]\n[classifier.options]\nshrinkage = 0.2'
    )
    assert recipe.classifier.options == {"scaling": "log", "shrinkage": 0.2}
    assert len(Features(recipe).names) == 10
    assert own(tmp_path, '[classifier]\nkind = "forest"').classifier.options == {}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("windows_s = 1", "Did you mean 'window_s'"),
        ("[training]\nfold = 3", "Did you mean 'folds'"),
        ('[classifier]\nkind = "tree"', "no classifier 'tree'. Choose from network"),
        ('[classifier]\nkind = "network"\noptions = {hidden = 0}', "hidden"),
        ('[training]\nsteps = [{kind = "magic"}]', "no training step 'magic'"),
        ('features = [{kind = "statistics", options = {mixture = 51}}]', "from 1 to 50"),
        ('signals = [{name = "a"}, {name = "a"}]', "same name"),
    ],
)
def test_mistakes_are_named_with_their_file(tmp_path, text, message):
    with pytest.raises(BlinkpilotError, match=rf"own\.toml.*{message}"):
        own(tmp_path, text)


def test_an_unknown_name_lists_the_known():
    with pytest.raises(BlinkpilotError, match=r"no recipe 'blinks'\. Choose from blink, blink-stats"):
        load_recipe("blinks")


@pytest.mark.parametrize("base", ["motor-cnn", "motor-game-cnn"])
def test_a_file_that_shapes_the_published_network_still_gets_it(tmp_path, base):
    (path := tmp_path / "own.toml").write_text(f'extends = "{base}"\n[classifier.options]\nblocks = 2')
    recipe = load_recipe(path)
    assert (recipe.classifier.kind, recipe.classifier.options["blocks"], recipe.features[0].kind) == (
        "cnn",
        2,
        "spectrum",
    )
    assert (recipe.window_s, load_recipe(base).classifier.kind) == (load_recipe(base).window_s, "shallow")
