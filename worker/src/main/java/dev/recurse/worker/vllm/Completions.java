package dev.recurse.worker.vllm;

import dev.recurse.engine.checkpoint.ModelException;
import dev.recurse.engine.generate.RemoteReply;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;

/**
 * A model or adapter on the server, in token ids. The server never sees text, a template or a choice: at a choice it
 * only tells the allowed tokens' log-probabilities, and the draw is ours.
 *
 * @param salt keeps the server's prefix cache apart from that of any other load
 */
record Completions(VllmClient client, String model, String salt) implements RemoteReply.Model {

    /** With nothing in the server's prefix cache. */
    static Completions fresh(VllmClient client, String model) {
        return new Completions(client, model, UUID.randomUUID().toString());
    }

    @Override
    public double[] logits(int[] context, int[] allowed) {
        return logProbs(context, allowed, 0);
    }

    /** A greedy request, at temperature 0, is told those of temperature 1. */
    double[] logProbs(int[] context, int[] tokens, double temperature) {
        Map<String, Object> request = request(context, 1, temperature);
        request.put("logprob_token_ids", tokens);
        JsonNode told = client.complete(model, request).at("/logprobs/top_logprobs/0");
        return Arrays.stream(tokens)
                .mapToDouble(token -> logProb(told.path("token_id:" + token), "logprob_token_ids"))
                .toArray();
    }

    @Override
    public List<RemoteReply.Token> write(int[] context, int budget, Set<Integer> ends, double temperature, long seed) {
        Map<String, Object> request = request(context, budget, temperature);
        request.put("stop_token_ids", ends);
        request.put("seed", seed);
        JsonNode choice = client.complete(model, request);
        JsonNode ids = choice.path("token_ids");
        JsonNode logProbs = choice.at("/logprobs/token_logprobs");
        if (ids.isEmpty() || ids.size() != logProbs.size()) {
            throw unanswered("return_token_ids");
        }
        return IntStream.range(0, ids.size())
                .mapToObj(i -> new RemoteReply.Token(ids.get(i).asInt(), (float) logProb(logProbs.get(i), "logprobs")))
                .toList();
    }

    /** Whatever is left out would come from the model's generation_config.json, which the learner does not follow. */
    private Map<String, Object> request(int[] context, int budget, double temperature) {
        Map<String, Object> request = new HashMap<>();
        request.put("prompt", context);
        request.put("max_tokens", budget);
        request.put("temperature", temperature);
        request.put("top_p", 1);
        request.put("top_k", 0);
        request.put("min_p", 0);
        request.put("repetition_penalty", 1);
        request.put("presence_penalty", 0);
        request.put("frequency_penalty", 0);
        request.put("watermarking", false);
        request.put("ignore_eos", true);
        request.put("logprobs", 0);
        request.put("return_token_ids", true);
        request.put("return_tokens_as_token_ids", true);
        request.put("cache_salt", salt);
        return request;
    }

    private static double logProb(JsonNode value, String field) {
        if (!value.isNumber()) {
            throw unanswered(field);
        }
        if (value.asDouble() > 1e-3) {
            throw new ModelException("vLLM gives logits. Start it with --logprobs-mode processed_logprobs.");
        }
        return value.asDouble();
    }

    private static ModelException unanswered(String field) {
        return new ModelException("vLLM did not answer the field %s. Its version may be too old.".formatted(field));
    }
}
