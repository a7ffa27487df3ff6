"""Long work in R shows its progress, stops on Ctrl-C and leaves no workers."""

import subprocess
from pathlib import Path

import pytest

from rfinfer.parallel import _someone_is_watching
from rfinfer.r.console import progress_shown

MODEL = """
library(rfinfer)
model <- forest(V1 ~ ., as.data.frame(matrix(runif(200 * 12), 200)), n_trees = 50, n_jobs = 2)
workers <- function() {
  reticulate::py_eval("[p.pid for p in __import__('multiprocessing').active_children()]")
}
"""


def test_an_interactive_r_gets_a_bar_though_its_console_is_no_terminal(capsys):
    for is_watched in (True, False):
        with progress_shown(is_watched):
            assert _someone_is_watching() == is_watched


@pytest.mark.r
def test_every_features_contrasts_and_importance_show_their_progress(r_environment):
    code = (
        "library(rfinfer); model <- forest(mpg ~ wt + hp, mtcars, progress = TRUE);"
        "both <- list(forest_contrast(model), forest_importance(model))"
    )
    run = subprocess.run(["Rscript", "-e", code], env=r_environment, capture_output=True, text=True)
    assert "Estimating:" in run.stderr
    assert "Leaving out:" in run.stderr


@pytest.mark.r
def test_quitting_r_leaves_no_workers(r_environment, tmp_path):
    code = MODEL + "screen <- forest_significance(model); cat(workers(), file = 'workers')"
    (tmp_path / "script.R").write_text(code)
    subprocess.run(["Rscript", "script.R"], env=r_environment, cwd=tmp_path, check=True)
    workers = Path(tmp_path, "workers").read_text().split()
    assert len(workers) == 2
    assert not subprocess.run(["ps", "-o", "pid=", "-p", ",".join(workers)], stdout=-1).stdout


@pytest.mark.r
def test_ctrl_c_is_an_interrupt_that_try_lets_pass_and_it_stops_the_workers(rscript):
    printed = rscript(f"""{MODEL}
        invisible(forest_significance(model, c("V2", "V3", "V4")))
        system(sprintf("(sleep 1; kill -INT %d)", Sys.getpid()), wait = FALSE)
        outcome <- tryCatch(repeat try(forest_interactions(model)), interrupt = \\(e) "stopped")
        writeLines(paste(outcome, length(workers()), nrow(forest_significance(model, "V2"))))
    """)
    assert printed == ["stopped 0 1"]
