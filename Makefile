RUN := tools/python
DEMO := turtlebot3_burger --duration 30 -o out/demo.png -o out/demo.html
export PYTHON

.PHONY: demo test bench lint docs

demo:  # The real nodes over DDS, or the simulation alone where there is no ROS to be had.
	@mkdir -p out && $(RUN) -c pass
	@if $(RUN) -c 'import rclpy' 2>/dev/null; then \
		$(RUN) -m vmp_follower run $(DEMO); \
	else \
		echo 'There is no ROS 2 here, and PyPI has no rclpy for this machine. Running vmp sim.'; \
		$(RUN) -m vmp_follower sim $(DEMO); \
	fi

test:
	$(RUN) -m pytest -n 3 $(ARGS)

bench:
	$(RUN) -c 'import cv2, cvxpy, pupil_apriltags' 2>/dev/null || \
		$(RUN) -m pip install --quiet cvxpy opencv-python-headless pupil-apriltags
	$(RUN) -m benchmarks $(ARGS)

lint:
	$(RUN) -c 'import mypy, ruff' 2>/dev/null || $(RUN) -m pip install --quiet ruff mypy types-PyYAML
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	$(RUN) -m mypy

docs:  # The pages and pictures that are generated.
	$(RUN) docs/parameter_table.py > docs/parameters.md
	$(RUN) docs/paper_figures.py
	$(RUN) -m vmp_follower sim measured_lidar --map flat --passers 1 --seed 23 \
		--no-leader-odometry -o docs/images/tour.gif
