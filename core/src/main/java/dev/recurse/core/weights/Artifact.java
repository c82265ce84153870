package dev.recurse.core.weights;

/**
 * Something immutable in the artifact store.
 *
 * @param address its key there
 */
public record Artifact(String address, String sha256) {
    /** Ends the address of all of a model's weights, which are one file. An adapter is a folder. */
    public static final String ALL_WEIGHTS = ".safetensors";

    public boolean holdsAllWeights() {
        return address.endsWith(ALL_WEIGHTS);
    }
}
