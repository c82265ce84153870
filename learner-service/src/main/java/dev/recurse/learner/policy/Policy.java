package dev.recurse.learner.policy;

import dev.recurse.engine.train.AdamW;
import dev.recurse.engine.train.ScoredSequence;
import dev.recurse.engine.train.SequenceLoss;
import dev.recurse.engine.train.Trainer;
import dev.recurse.engine.train.Update;
import dev.recurse.worker.device.Priority;
import dev.recurse.worker.device.Scheduler;
import java.util.List;
import java.util.function.Consumer;

/** Weights that are being trained, on the device. Each call takes its turn on the compute thread. */
public final class Policy implements Scores {
    private final Scheduler scheduler;
    private final Runnable releaseBase;
    private final Trainer trainer;

    Policy(Scheduler scheduler, Runnable releaseBase, Trainer trainer) {
        this.scheduler = scheduler;
        this.releaseBase = releaseBase;
        this.trainer = trainer;
    }

    @Override
    public List<float[]> logProbs(List<ScoredSequence> sequences, double temperature) {
        return scheduler.call(Priority.LEARNING, () -> trainer.logProbs(sequences, temperature));
    }

    public List<float[]> accumulate(List<ScoredSequence> sequences, double temperature, SequenceLoss loss) {
        return scheduler.call(Priority.LEARNING, () -> trainer.accumulate(sequences, temperature, loss));
    }

    /** AdamW with verl's defaults, and the gradient clipped to a global norm of 1. */
    public Update update(double learningRate, double beta2) {
        return scheduler.call(
                Priority.LEARNING, () -> trainer.update(new AdamW(learningRate, 0.9, beta2, 1e-8, 0.01, 1)));
    }

    public void resetOptimizer() {
        scheduler.run(Priority.LEARNING, trainer::resetOptimizer);
    }

    /** Saves or loads a file of the trainer's. */
    void move(Consumer<Trainer> use) {
        scheduler.moveWeights(Priority.LEARNING, () -> {
            use.accept(trainer);
            return true;
        });
    }

    @Override
    public void close() {
        scheduler.post(trainer::close);
        releaseBase.run();
    }
}
