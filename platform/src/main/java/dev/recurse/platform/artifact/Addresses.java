package dev.recurse.platform.artifact;

import java.util.Set;
import java.util.stream.Stream;

/** What every store takes for an address, so that one which works in a folder works in a bucket. */
final class Addresses {
    private static final Set<String> NOT_NAMES = Set.of("", ".", "..");

    private Addresses() {}

    static String checked(String address) {
        if (Stream.of(address.split("/", -1)).anyMatch(NOT_NAMES::contains)) {
            throw new IllegalArgumentException("\"" + address + "\" is not an address inside the artifact store");
        }
        return address;
    }
}
