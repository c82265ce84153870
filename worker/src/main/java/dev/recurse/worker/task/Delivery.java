package dev.recurse.worker.task;

import dev.recurse.core.message.TaskResult;
import dev.recurse.platform.bus.Bus;
import dev.recurse.platform.bus.Topic;
import dev.recurse.platform.bus.Topics;
import dev.recurse.platform.json.Json;

/** What a task comes to: a message, and where it goes. */
public record Delivery<T>(Topic<T> topic, T message) {

    /** To whoever asked. */
    public static Delivery<TaskResult> answer(TaskResult result) {
        return new Delivery<>(Topics.resultsOf(result.key().purpose()), result);
    }

    void send(Bus bus) {
        bus.publish(topic, message);
    }

    int bytes() {
        return Json.bytes(message).length;
    }
}
