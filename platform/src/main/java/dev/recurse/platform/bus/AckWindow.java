package dev.recurse.platform.bus;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;

/**
 * The messages that a consumer has taken and not finished. Work ends in any order, but committing an offset commits
 * all before it, so a message is acknowledged only when every earlier one of its partition is done too.
 */
final class AckWindow {
    private static final class Entry {
        private final Runnable acknowledge;
        private boolean done;

        Entry(Runnable acknowledge) {
            this.acknowledge = acknowledge;
        }
    }

    private final Map<Integer, Deque<Entry>> partitions = new HashMap<>();
    private final int capacity;
    private final Consumer<Boolean> onFullChange;
    private int open;
    private boolean full;

    AckWindow(int capacity, Consumer<Boolean> onFullChange) {
        this.capacity = capacity;
        this.onFullChange = onFullChange;
    }

    /** Returns what to run, once, when the message's work is done. */
    synchronized Runnable take(int partition, Runnable acknowledge) {
        Entry entry = new Entry(acknowledge);
        Deque<Entry> queue = partitions.computeIfAbsent(partition, unused -> new ArrayDeque<>());
        queue.add(entry);
        open++;
        if (!full && open >= capacity) {
            full = true;
            onFullChange.accept(true);
        }
        return () -> finish(queue, entry);
    }

    private synchronized void finish(Deque<Entry> queue, Entry entry) {
        entry.done = true;
        while (!queue.isEmpty() && queue.getFirst().done) {
            queue.removeFirst().acknowledge.run();
        }
        open--;
        // Resuming at half leaves the worker enough to do until the next poll, without flapping.
        if (full && open <= capacity / 2) {
            full = false;
            onFullChange.accept(false);
        }
    }
}
