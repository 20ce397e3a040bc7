jobs = [[(0, 3), (1, 2), (2, 2)], [(0, 2), (2, 1), (1, 4)], [(1, 4), (2, 3)]]
solver, end, tasks = Solver(), Int("end"), []
solver.set(timeout=600_000)
for number, job in enumerate(jobs):
    ready = 0
    for machine, length in job:
        start = Int(f"job {number} (machine {machine})")
        solver.add(start >= ready)
        for other, theirs, lasting in tasks:
            if other == machine:
                solver.add(Or(start + length <= theirs, theirs + lasting <= start))
        tasks.append((machine, start, length))
        ready = start + length
    solver.add(end >= ready)
for deadline in range(9, 13):
    solver.push()
    solver.add(end <= deadline)
    print(deadline, solver.check(), solver.num_scopes())
    solver.pop()

solver.set(unsat_core=True)
solver.set("core.minimize", True)
solver.assert_and_track(end <= 10, "deadline")
solver.assert_and_track(Int("budget") > 0, "budget|left")
print(solver.check(), solver.unsat_core(), Bool("deadline") in solver.unsat_core())
