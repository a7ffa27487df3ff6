PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)
# Packages are compiled as they are imported, and only once if Python may keep the result.
unexport PYTHONDONTWRITEBYTECODE
PIP := $(BIN)/python -m pip install --quiet --no-compile

# Whether R is installed, with these packages.
r_has = $(shell Rscript -e 'if (all(nzchar(Map(system.file, package = commandArgs(TRUE))))) cat("yes")' $(1) 2>/dev/null)
R_PACKAGES := codetools generics reticulate
R_TEST_PACKAGES := $(R_PACKAGES) lintr testthat
R_PAGE_PACKAGES := $(R_PACKAGES) ggplot2 knitr MASS rmarkdown survival
HAS_R := $(call r_has,$(R_PACKAGES))
CAN_TEST_R := $(or $(RFINFER_REQUIRE_R),$(call r_has,$(R_TEST_PACKAGES)))
# R finds this Python, and a private copy of the R package.
R_LIBRARY := $(abspath $(VENV))/r-library
WITH_R := RETICULATE_PYTHON=$(BIN)/python R_LIBS=$(R_LIBRARY)
# CRAN's checks, less those that need the network.
R_CHECK := R_PROFILE_USER=$(abspath build/r/offline.R) _R_CHECK_CRAN_INCOMING_REMOTE_=false \
  _R_CHECK_SYSTEM_CLOCK_=false _R_CHECK_FORCE_SUGGESTS_=$(if $(RFINFER_REQUIRE_R),true,false)

MICROMAMBA := $(shell command -v micromamba)
FROM_CONDA_FORGE := $(MICROMAMBA) create --quiet --yes --override-channels --channel conda-forge --prefix
CURRENT_R := $(abspath $(VENV))/current-r
CURRENT_R_PACKAGES := 'r-base>=4.5' $(addprefix r-,$(R_PACKAGES) bit64 broom dplyr ggplot2 haven \
  knitr mass mice modelsummary survey survival testthat tibble)
# Empty if there is a Quarto on the PATH.
QUARTO := $(if $(shell command -v quarto),,$(BIN)/quarto)

.PHONY: tools demo test lint test-python test-r test-current-r vignettes reports clean ordinary pooling structure subgroups panels
.PHONY: calibration quick ablation responses textbook effects gallery importance tables paper prediction benchmark

demo: $(VENV)/.base $(if $(HAS_R),$(VENV)/.r-package)
	$(BIN)/python examples/demo.py
	$(if $(HAS_R),$(WITH_R) Rscript examples/demo.R,@echo "The demo in R needs R, with $(R_PACKAGES).")

test: lint test-python test-r

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-python: $(VENV)/.dev $(if $(HAS_R),$(VENV)/.rpy2) $(if $(MICROMAMBA),$(QUARTO))
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal --durations 15

ifneq ($(CAN_TEST_R),)
test-r: $(VENV)/.dev $(VENV)/.r-package
	$(WITH_R) Rscript -e 'files <- list.files(c("r_wrapper", "rfinfer", "studies"), "[.]R$$", recursive = TRUE, full.names = TRUE)' \
	  -e 'lints <- unlist(lapply(files, lintr::lint), recursive = FALSE); for (x in lints) print(x); quit(status = length(lints) > 0)'
	rm -rf build/r && mkdir -p build/r
	cd build/r && R CMD build ../../r_wrapper
	mkdir -p build/r/src/contrib && touch build/r/src/contrib/PACKAGES
	echo 'options(repos = c(CRAN = "file://$(abspath build/r)"))' > build/r/offline.R
	cd build/r && { $(WITH_R) $(R_CHECK) RFINFER_REQUIRE_R=1 R CMD check --as-cran --no-manual rfinfer_*.tar.gz; \
	  tail -n 40 rfinfer.Rcheck/tests/testthat.Rout*; }
	! grep -E '^Status:.*(ERROR|WARNING)' build/r/rfinfer.Rcheck/00check.log
	grep '^Status:' build/r/rfinfer.Rcheck/00check.log
else
test-r:
	@echo "The R package was not tested. That needs R, with $(R_TEST_PACKAGES)."
endif

# The R package's tests again, on the newest R, reticulate and ggplot2.
test-current-r: $(VENV)/.dev $(CURRENT_R)/.ready
	$(MICROMAMBA) run --prefix $(CURRENT_R) R CMD INSTALL --library=$(CURRENT_R)/lib/R/library r_wrapper
	cd r_wrapper/tests && RETICULATE_PYTHON=$(BIN)/python RFINFER_REQUIRE_R=1 \
	  $(MICROMAMBA) run --prefix $(CURRENT_R) Rscript testthat.R

# What CI fetches while Debian's packages arrive.
tools: $(QUARTO) $(CURRENT_R)/.ready

# For some of them: make vignettes PAGES=vignettes/7-survival.qmd
PAGES ?= $(wildcard vignettes/*.qmd vignettes/templates/*.qmd)
SKIPPED_PAGES = $(if $(call r_has,$(R_PAGE_PACKAGES)),,$(filter %-r.qmd,$(PAGES)))
vignettes: $(QUARTO) $(VENV)/.dev $(if $(HAS_R),$(VENV)/.rpy2 $(VENV)/.r-package)
	for page in $(filter-out $(SKIPPED_PAGES),$(PAGES)); do \
	  $(WITH_R) QUARTO_PYTHON=$(BIN)/python TQDM_DISABLE=1 MPLBACKEND= quarto render $$page || exit; done
	@$(if $(SKIPPED_PAGES),echo "Skipped $(SKIPPED_PAGES). Install R and $(R_PAGE_PACKAGES).")

calibration: $(VENV)/.studies
	$(BIN)/python -m studies.calibration.run
	$(BIN)/python -m studies.calibration.checks

# For comparing designs: make quick ARGS="--seed 2 --table build/mine.csv"
quick: $(VENV)/.dev
	$(BIN)/python -m studies.calibration.quick $(ARGS)

ablation: $(VENV)/.dev
	$(BIN)/python -m studies.calibration.ablation

responses textbook importance pooling subgroups: $(VENV)/.dev
	$(BIN)/python -m studies.$@.run

structure: $(VENV)/.studies
	$(BIN)/python -m studies.structure.run
	$(BIN)/python -m studies.structure.timing

ordinary: $(VENV)/.dev
	$(BIN)/python -m studies.ordinary.run --workers 2 $(ARGS)

panels: $(VENV)/.studies
	$(BIN)/python -m studies.panels.placebos
	$(BIN)/python -m studies.panels.linear

gallery: $(VENV)/.dev
	$(BIN)/python -m studies.effects.gallery

effects: $(VENV)/.dev
	$(BIN)/python -m studies.effects.run

tables: $(VENV)/.dev
	$(BIN)/python -m studies.tables.run

paper: $(VENV)/.dev
	$(BIN)/python -m studies.paper.run
	$(BIN)/python -m studies.paper.differences

prediction: $(VENV)/.dev
	$(BIN)/python -m studies.prediction.run
	$(BIN)/python -m studies.prediction.variance
	$(BIN)/python -m studies.prediction.responses

# For example: make benchmark ARGS="--again --only Ames"
benchmark: $(VENV)/.studies
	$(BIN)/python -m studies.benchmark.run $(ARGS)

reports: $(VENV)/.dev
	$(BIN)/python -m studies.report

clean:
	rm -rf $(VENV) build vignettes/*.html $(addprefix vignettes/templates/*.,html docx pdf)

$(VENV)/.base: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(PIP) --editable .
	touch $@

$(VENV)/.dev: $(VENV)/.base
	$(PIP) --editable '.[dev]'
	touch $@

$(VENV)/.studies: $(VENV)/.dev
	$(PIP) --editable '.[studies]'
	touch $@

# Recent rpy2 needs R 4.5.
$(VENV)/.rpy2: $(VENV)/.dev
	$(PIP) \
	  "$$(Rscript -e 'cat(if (getRversion() < "4.5") "rpy2==3.5.17" else "rpy2")')"
	touch $@

$(VENV)/.r-package: $(VENV)/.base $(wildcard r_wrapper/R/*.R) r_wrapper/NAMESPACE
	mkdir -p $(R_LIBRARY)
	R CMD INSTALL --library=$(R_LIBRARY) r_wrapper
	touch $@

# conda-forge's Quarto finds its parts only when its environment is active.
$(BIN)/quarto:
	@test -n "$(MICROMAMBA)" || { echo "Quarto is needed. Install it from https://quarto.org/docs/get-started/," \
	  "or install micromamba, with which this command sets it up."; exit 1; }
	$(FROM_CONDA_FORGE) $(abspath $(VENV))/quarto quarto
	mkdir -p $(BIN)
	printf '#!/bin/sh\nexec "%s" run --prefix "%s" quarto "$$@"\n' $(MICROMAMBA) $(abspath $(VENV))/quarto > $@
	chmod +x $@

$(CURRENT_R)/.ready:
	@test -n "$(MICROMAMBA)" || { echo "A current R comes from conda-forge. Install micromamba."; exit 1; }
	$(FROM_CONDA_FORGE) $(CURRENT_R) $(CURRENT_R_PACKAGES)
	touch $@
