package dev.recurse.core.loop;

import dev.recurse.core.loop.World.Commit;
import dev.recurse.core.loop.World.Status;
import dev.recurse.core.message.AuditTask;
import dev.recurse.core.message.Decision;
import dev.recurse.core.message.JudgeTask;
import dev.recurse.core.message.TaskResult;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** One seeded schedule: two learners, workers, a monitor, a sweeper and an owner take turns at random. */
final class Simulation {
    /** Faults end after so many events, and then the run has to. */
    static final int ROUGH_EVENTS = 2000;

    private static final List<Rule> RULES = List.of(Rule.values());
    private static final List<Commit> CALM = calm();

    final World world;
    private final Workers workers;
    private final Learner[] learners;
    private Holdings sweepersView;

    Simulation(long seed, Bug bug) {
        world = new World(seed, bug);
        workers = new Workers(world);
        learners = new Learner[] {new Learner(world), new Learner(world)};
    }

    static List<Commit> calm() {
        Simulation calm = new Simulation(0, null);
        for (int event = 0; event < ROUGH_EVENTS && !calm.world.finallySwept; event++) {
            calm.event();
        }
        return calm.world.commits;
    }

    /** Runs to the end, or to the first rule that breaks. */
    Optional<Rule> brokenRule() {
        while (!world.finallySwept) {
            world.rough = world.events < ROUGH_EVENTS;
            event();
            for (Rule rule : RULES) {
                if (!rule.holds(world, CALM)) {
                    return Optional.of(rule);
                }
            }
        }
        return Optional.empty();
    }

    private void event() {
        world.events++;
        world.committedJustNow = null;
        int turn = world.random.nextInt(20);
        if (turn < 10) {
            learner(turn % 2);
        } else if (turn < 16) {
            deliver();
        } else if (turn < 17) {
            tick();
        } else if (turn < 18) {
            monitor();
        } else if (turn < 19) {
            sweep();
        } else {
            owner();
        }
    }

    private void learner(int which) {
        Learner learner = learners[which];
        if (learner.frozenUntil > world.seconds) {
            return;
        }
        if (world.suffers("a learner dies", 0.01)) {
            learners[which] = new Learner(world);
        } else if (world.suffers("a learner freezes", 0.01)) {
            learner.frozenUntil = world.seconds + world.random.nextInt(3 * World.LEASE_SECONDS);
        } else {
            learner.act();
        }
    }

    private void deliver() {
        if (world.network.isEmpty()) {
            return;
        }
        Object message = world.network.remove(world.rough ? world.random.nextInt(world.network.size()) : 0);
        if (world.suffers("a message is copied", 0.15)) {
            world.network.add(message);
        }
        if (world.suffers("a message is lost", 0.1)) {
            return;
        }
        if (message instanceof JudgeTask task) {
            world.network.add(workers.judge(task));
        } else if (message instanceof AuditTask audit) {
            world.network.add(workers.check(audit));
        } else {
            Stream.of(learners).forEach(learner -> learner.inbox.add((TaskResult) message));
        }
    }

    private void tick() {
        Stream.of(learners)
                .filter(learner -> learner.frozenUntil <= world.seconds)
                .forEach(Learner::beat);
        world.seconds++;
    }

    private void monitor() {
        Commit latest = world.latest();
        if (latest != null && latest.milestone().checkpoint() && !world.suffers("the monitor is slow", 0.6)) {
            int step = latest.milestone().step();
            world.decisions.putIfAbsent(step, new Decision("run", step, Decision.Action.GO_ON, null));
        }
    }

    /** It reads the database in one event, and acts on that in a later one. */
    private void sweep() {
        if (sweepersView == null) {
            sweepersView = world.holdings();
        } else if (!world.suffers("a sweep is late", 0.5)) {
            world.sweep(sweepersView);
            world.finallySwept = sweepersView.over() && world.status == Status.SUCCEEDED;
            sweepersView = null;
        }
    }

    private void owner() {
        if (world.status == Status.PAUSED || world.status == Status.FAILED) {
            world.status = Status.RUNNING;
            world.leaseUntil = 0;
        } else if (world.status == Status.RUNNING && world.suffers("a pause", 0.03)) {
            world.status = Status.PAUSED;
        }
    }
}
