import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.compose import make_column_transformer
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

import gravel


# The other checks feed it arrays of numbers. The tests below do their work with molecules.
@pytest.mark.parametrize("check", [
    "estimator_cloneable", "estimator_repr", "estimator_tags_renamed", "valid_tag_types", "mixin_order", "no_attributes_set_in_init",
    "parameters_default_constructible", "get_params_invariance", "set_params", "do_not_raise_errors_in_init_or_set_params",
    "transformers_unfitted", "get_feature_names_out_error",
])
def test_estimator_checks(check):
    getattr(estimator_checks, "check_" + check)("SubgraphFeatures", gravel.SubgraphFeatures())


def test_it_mines_in_fit_only(screen):
    train, test = screen[0][:200], screen[0][200:]
    step = gravel.SubgraphFeatures("10%", max_edges=4)
    parameters = step.get_params()
    fitted = step.fit_transform(iter(train))
    assert np.ravel(fitted.sum(axis=0)).tolist() == [pattern.support for pattern in step.patterns_]
    names, matrix = step.get_feature_names_out(), step.transform(test).toarray()
    assert len(set(names)) == matrix.shape[1] == fitted.shape[1] and step.get_params() == parameters
    assert (step.transform(test[::-3]).toarray() == matrix[::-3]).all()
    assert (pickle.loads(pickle.dumps(step)).transform(test).toarray() == matrix).all()
    assert (clone(step).fit(train).get_feature_names_out() == names).all()
    with pytest.raises(NotFittedError):
        clone(step).transform(test)


def test_it_ranks_by_y_inside_a_column_transformer(screen):
    table = pd.DataFrame({"smiles": screen[0], "other": 1})
    for column in ("smiles", ["smiles"]):
        step = make_column_transformer((gravel.SubgraphFeatures(10, max_edges=3, rank="chi2", best=5), column))
        assert step.fit_transform(table, screen[1]).shape == (300, 5) and len(step.get_feature_names_out()) == 5


def test_searches_run_in_parallel(screen):
    model = make_pipeline(gravel.SubgraphFeatures("3%", max_edges=4), LogisticRegression())
    assert cross_val_score(model, *screen, cv=2, scoring="roc_auc", n_jobs=2).min() > 0.75
    search = GridSearchCV(model, {"subgraphfeatures__max_edges": np.array([1, 4]), "logisticregression__C": [1, 2]}, cv=2, scoring="roc_auc", n_jobs=2, error_score="raise")
    assert search.fit(*screen).best_params_["subgraphfeatures__max_edges"] == 4
