package dev.recurse.gateway.chat;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.recurse.gateway.http.Ids;
import dev.recurse.gateway.judgment.Judgment;
import java.time.Instant;
import java.util.List;

/**
 * OpenAI's reply, with its names.
 *
 * @param model the judge, as {@code name@N}
 */
record ChatCompletion(String id, String object, long created, String model, List<ChatChoice> choices, ChatUsage usage) {

    record ChatChoice(
            int index,
            ChatMessage message,
            @JsonProperty("finish_reason") String finishReason) {}

    record ChatMessage(String role, String content) {}

    record ChatUsage(
            @JsonProperty("prompt_tokens") int promptTokens,
            @JsonProperty("completion_tokens") int completionTokens,
            @JsonProperty("total_tokens") int totalTokens) {}

    static ChatCompletion of(Judgment judgment, String content) {
        int read = judgment.usage().inputTokens();
        int written = judgment.usage().outputTokens();
        return new ChatCompletion(
                Ids.fresh("chatcmpl"),
                "chat.completion",
                Instant.now().getEpochSecond(),
                judgment.judge(),
                List.of(new ChatChoice(0, new ChatMessage("assistant", content), "stop")),
                new ChatUsage(read, written, read + written));
    }
}
