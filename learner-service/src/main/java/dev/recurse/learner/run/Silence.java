package dev.recurse.learner.run;

import dev.recurse.core.message.Patience;
import java.time.Duration;

/** The time since the last sign of progress, and what {@link Patience} makes of it. */
final class Silence {
    private final Patience patience;
    private long since = System.nanoTime();
    private int askedAgain;

    Silence(Patience patience) {
        this.patience = patience;
    }

    void broken() {
        since = System.nanoTime();
        askedAgain = 0;
    }

    /** @param awaited completes "Nothing has come from ..." */
    void endure(String awaited, Runnable askAgain) {
        Patience.Advice advice = patience.after(Duration.ofNanos(System.nanoTime() - since), askedAgain);
        if (advice == Patience.Advice.GIVE_UP) {
            throw new IllegalStateException("Nothing has come from %s for %d seconds. Check that it is running."
                    .formatted(awaited, patience.giveUpAfter().toSeconds()));
        }
        if (advice == Patience.Advice.ASK_AGAIN) {
            askedAgain++;
            askAgain.run();
        }
    }
}
