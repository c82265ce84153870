package dev.recurse.standalone.cli;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands that start a preparation. Each is named as the request's field that holds its options. */
final class PrepareSteps {
    private PrepareSteps() {}

    abstract static class Start extends Verb {
        @Parameters(index = "0", paramLabel = "FILE|ID", description = "The data set.")
        String dataset = "";

        @Option(names = "--name", paramLabel = "NAME", description = "Of what it makes. The default is the data set's.")
        @Nullable
        String name;

        @Option(names = "--seed", paramLabel = "N", description = "The default is 0.")
        @Nullable
        Long seed;

        @Option(
                names = "--max-failures",
                paramLabel = "N",
                description = "How many model calls may fail and be left out. The default is 0.")
        @Nullable
        Integer maxFailures;

        @Option(names = "--detach", description = "Print the job's id and return.")
        boolean detach;

        /** A null leaves an option to the server. */
        abstract void options(Map<String, @Nullable Object> options) throws IOException;

        List<String> parts() {
            return List.of();
        }

        String idOf(String given) throws IOException {
            return DatasetArguments.ids(List.of(given), api(), terminal()).get(0);
        }

        @Override
        final void run() throws IOException, InterruptedException {
            Map<String, @Nullable Object> request = new HashMap<>();
            Map<String, @Nullable Object> options = new HashMap<>();
            options(options);
            options.values().removeIf(Objects::isNull);
            request.put(spec().name(), options);
            request.put("dataset", idOf(dataset));
            request.put("name", name);
            request.put("seed", seed);
            request.put("maxFailures", maxFailures);
            request.values().removeIf(Objects::isNull);
            String id = api().post(PrepareCommand.PATH, request).path("id").asString();
            if (detach) {
                say(id);
            } else {
                terminal().note("Started " + id + ". Ctrl-C leaves it going.");
                PrepareCommand.follow(api(), id, parts(), terminal());
            }
        }
    }

    @Command(
            name = "split",
            description = "Splits it so that no group or near-duplicate prompt or rubric is in two parts.")
    static final class Split extends Start {
        @Option(
                names = "--shares",
                split = ",",
                paramLabel = "PART=SHARE",
                description = "The default is train=0.9,validation=0.1.")
        @Nullable
        Map<String, Double> shares;

        @Option(
                names = "--similarity",
                paramLabel = "N",
                description = "From which texts are near-duplicates. The default is 0.6.")
        @Nullable
        Double similarity;

        @Option(
                names = "--ignore-rubrics",
                description = "Compare prompts alone, as for a set with one rubric for all.")
        boolean ignoreRubrics;

        @Override
        void options(Map<String, @Nullable Object> options) {
            options.put("shares", shares);
            options.put("similarity", similarity);
            options.put("rubrics", !ignoreRubrics);
        }

        @Override
        List<String> parts() {
            return shares == null ? List.of() : List.copyOf(shares.keySet());
        }
    }

    @Command(name = "sample", description = "Takes a sample of whole groups, stratified by category.")
    static final class Sample extends Start {
        @Option(names = "--fraction", paramLabel = "N", description = "This share of each category's groups.")
        @Nullable
        Double fraction;

        @Option(names = "--per-category", paramLabel = "N", description = "So many groups of each category.")
        @Nullable
        Integer perCategory;

        @Override
        void options(Map<String, @Nullable Object> options) {
            options.put("fraction", fraction);
            options.put("perCategory", perCategory);
        }
    }

    @Command(name = "responses", description = "Gives each prompt one low-, two mid- and one high-tier response.")
    static final class Responses extends Start {
        @Option(names = "--low", required = true, split = ",", paramLabel = "ENDPOINT", description = "Compact models.")
        List<String> low = new ArrayList<>();

        @Option(
                names = "--mid",
                required = true,
                split = ",",
                paramLabel = "ENDPOINT",
                description = "Two or more mid-scale models.")
        List<String> mid = new ArrayList<>();

        @Option(
                names = "--high",
                required = true,
                split = ",",
                paramLabel = "ENDPOINT",
                description = "Frontier models.")
        List<String> high = new ArrayList<>();

        @Option(names = "--max-tokens", paramLabel = "N", description = "The default is 4096.")
        @Nullable
        Integer maxTokens;

        @Option(names = "--temperature", paramLabel = "N", description = "The default is 1.")
        @Nullable
        Double temperature;

        @Override
        void options(Map<String, @Nullable Object> options) {
            options.putAll(Map.of("low", low, "mid", mid, "high", high));
            options.put("maxTokens", maxTokens);
            options.put("temperature", temperature);
        }
    }

    @Command(name = "panel", description = "Labels every criterion by a panel of judges.")
    static final class Panel extends Start {
        @Option(names = "--judges", required = true, split = ",", paramLabel = "JUDGE", description = "Two or more.")
        List<String> judges = new ArrayList<>();

        @Option(
                names = "--tie-breaker",
                required = true,
                paramLabel = "JUDGE",
                description = "Asked where they have no majority.")
        String tieBreaker = "";

        @Override
        void options(Map<String, @Nullable Object> options) {
            options.putAll(Map.of("judges", judges, "tieBreaker", tieBreaker));
        }
    }

    @Command(
            name = "hard",
            description = "Chooses the criteria on which rollouts disagree. Makes SV-Hard, then SV-Full.")
    static final class Hard extends Start {
        @Option(
                names = "--judge",
                paramLabel = "JUDGE",
                description = "Whose rollouts: the model that is to be trained.")
        @Nullable
        String judge;

        @Option(names = "--rollouts", paramLabel = "N", description = "The default is 8.")
        @Nullable
        Integer rollouts;

        @Option(names = "--size", paramLabel = "N", description = "In instances. The default is 100.")
        @Nullable
        Integer size;

        @Option(
                names = "--criteria",
                paramLabel = "N",
                description = "The most that an instance keeps. The default is 3.")
        @Nullable
        Integer criteria;

        @Override
        void options(Map<String, @Nullable Object> options) {
            options.put("judge", judge);
            options.put("rollouts", rollouts);
            options.put("size", size);
            options.put("criteria", criteria);
        }
    }

    @Command(name = "verify", description = "Takes its labels from an exported copy that a person has checked.")
    static final class Verify extends Start {
        @Parameters(index = "1", paramLabel = "SHEET", description = "That copy, as a file or an id.")
        String sheet = "";

        @Override
        void options(Map<String, @Nullable Object> options) throws IOException {
            options.put("sheet", idOf(sheet));
        }
    }
}
