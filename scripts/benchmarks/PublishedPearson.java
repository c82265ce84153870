package dev.recurse.core.measure;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Recomputes UniEval's published correlations on Topical-Chat with the code that evaluations use. */
final class PublishedPearson {
    private static final Map<String, Double> PUBLISHED = new TreeMap<>(Map.of(
            "naturalness", 0.443666,
            "coherence", 0.595143,
            "engagingness", 0.556510,
            "groundedness", 0.536209,
            "understandability", 0.380038,
            "overall", 0.632796));

    public static void main(String[] arguments) {
        JsonNode rows = new JsonMapper().readTree(Path.of(arguments[0]));
        boolean agree = true;
        for (Map.Entry<String, Double> published : PUBLISHED.entrySet()) {
            String dimension = published.getKey();
            List<Tally> points = rows.valueStream()
                    .map(row -> Tally.ofPoint(
                            row.required("predict_scores").required(dimension).doubleValue(),
                            row.required("scores").required(dimension).doubleValue()))
                    .toList();
            double ours =
                    Sample.of(points, IntStream.range(0, points.size()).toArray()).value(Metric.PEARSON);
            System.out.printf("%-18s ours %.6f, published %.6f%n", dimension, ours, published.getValue());
            agree &= Math.abs(ours - published.getValue()) <= 5e-7;
        }
        System.exit(agree ? 0 : 1);
    }
}
