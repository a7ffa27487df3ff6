PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
HAS_R := $(shell command -v Rscript)

# R finds this Python, and a private copy of the R package.
R_LIBRARY := $(abspath $(VENV))/r-library
WITH_R := RETICULATE_PYTHON=$(BIN)/python R_LIBS=$(R_LIBRARY)
# CRAN's checks, less those that need the network.
OFFLINE := R_PROFILE_USER=$(abspath build/r/offline.R) _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
export PATH := $(BIN):$(PATH)

.PHONY: demo test lint test-python test-r vignettes reports clean
.PHONY: calibration quick ablation responses textbook effects gallery importance tables paper prediction benchmark

demo: $(VENV)/.base
	$(BIN)/python examples/demo.py

test: lint test-python test-r

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-python: $(VENV)/.dev $(if $(HAS_R),$(VENV)/.rpy2)
	$(BIN)/pytest -n 2 --dist loadfile

ifneq ($(HAS_R)$(RFINFER_REQUIRE_R),)
test-r: $(VENV)/.dev $(VENV)/.r-package
	$(WITH_R) Rscript -e 'files <- list.files(c("r_wrapper", "rfinfer", "studies"), "[.]R$$", recursive = TRUE, full.names = TRUE)' \
	  -e 'lints <- unlist(lapply(files, lintr::lint), recursive = FALSE); for (x in lints) print(x); quit(status = length(lints) > 0)'
	rm -rf build/r && mkdir -p build/r
	cd build/r && R CMD build ../../r_wrapper
	mkdir -p build/r/src/contrib && touch build/r/src/contrib/PACKAGES
	echo 'options(repos = c(CRAN = "file://$(abspath build/r)"))' > build/r/offline.R
	cd build/r && { $(WITH_R) $(OFFLINE) RFINFER_REQUIRE_R=1 R CMD check --as-cran --no-manual rfinfer_*.tar.gz; \
	  tail -n 40 rfinfer.Rcheck/tests/testthat.Rout*; }
	! grep -E '^Status:.*(ERROR|WARNING)' build/r/rfinfer.Rcheck/00check.log
	grep '^Status:' build/r/rfinfer.Rcheck/00check.log
else
test-r:
	@echo "R is not installed, so the R package and the rpy2 bridge were not tested."
endif

vignettes: $(VENV)/.dev $(if $(HAS_R),$(VENV)/.rpy2 $(VENV)/.r-package)
	$(WITH_R) $(BIN)/python vignettes/render.py

calibration: $(VENV)/.studies
	$(BIN)/python -m studies.calibration.run
	$(BIN)/python -m studies.calibration.checks

# For comparing designs: make quick ARGS="--seed 2 --table build/mine.csv"
quick: $(VENV)/.dev
	$(BIN)/python -m studies.calibration.quick $(ARGS)

ablation: $(VENV)/.dev
	$(BIN)/python -m studies.calibration.ablation

responses textbook importance: $(VENV)/.dev
	$(BIN)/python -m studies.$@.run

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
	rm -rf $(VENV) build vignettes/*.html

$(VENV)/.base: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --no-compile --editable .
	touch $@

$(VENV)/.dev: $(VENV)/.base
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[dev]'
	touch $@

$(VENV)/.studies: $(VENV)/.dev
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[studies]'
	touch $@

# Recent rpy2 needs R 4.5.
$(VENV)/.rpy2: $(VENV)/.dev
	$(BIN)/python -m pip install --quiet --no-compile \
	  "$$(Rscript -e 'cat(if (getRversion() < "4.5") "rpy2==3.5.17" else "rpy2")')"
	touch $@

$(VENV)/.r-package: $(VENV)/.base $(wildcard r_wrapper/R/*.R) r_wrapper/NAMESPACE
	mkdir -p $(R_LIBRARY)
	R CMD INSTALL --library=$(R_LIBRARY) r_wrapper
	touch $@
