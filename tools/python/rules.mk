# The system's Python is the one that tools/deps installs packages for.
PYTHON = /usr/bin/python3
PYTEST = CATVM_BIN=$(abspath $(BUILD)/bin) XDG_CACHE_HOME=$(abspath $(BUILD)/cache) \
    PYTHONPATH=$(abspath $(BUILD)/python) PYTHONDONTWRITEBYTECODE=1 timeout 600
QISKIT = $(BUILD)/qiskit

.PHONY: python python-data check-python check-wheel check-qiskit
python: export PACKAGE = $(BUILD)/python/catvm
python: python-data ## lay out the Python package in build/python, for PYTHONPATH
	rm -f $(BUILD)/python/catvm/*.py
	cp tools/python/catvm/*.py tools/python/catvm/py.typed $(BUILD)/python/catvm

# What the package has besides its code. setup.py asks for it too, and names the folder in PACKAGE.
python-data: $(BUILD)/lib/$(SONAME)
	rm -rf "$${PACKAGE:?}/programs"
	mkdir -p "$$PACKAGE/programs"
	cp -R programs/circuits programs/examples programs/gallery "$$PACKAGE/programs"
	install -s $< "$$PACKAGE/libcatvm.so"

check-python: all python ## the Python package's tests; ONLY='word' picks some
	$(PYTEST) $(PYTHON) -m pytest -q tests/python $(if $(ONLY),-k '$(ONLY)')

check-wheel: $(BUILD)/lib/$(SONAME) ## install the Python package with pip, and use it
	@tools/deps wheel
	@timeout 600 tests/python/wheel_test $(PYTHON) $(BUILD)

check-qiskit: all python $(QISKIT)/bin/pytest ## its tests with Qiskit, which micromamba installs
	$(PYTEST) $(QISKIT)/bin/python -m pytest -q tests/python/with_qiskit.py

$(QISKIT)/bin/pytest:
	micromamba create --yes --quiet --prefix $(abspath $(QISKIT)) --channel conda-forge qiskit=2.5 pytest
