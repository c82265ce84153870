package dev.recurse.standalone.embedded;

import dev.recurse.standalone.home.Failure;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Ports on the loopback address. */
public final class Ports {
    public static final String LOOPBACK = "127.0.0.1";

    private static final Set<Integer> HANDED_OUT = ConcurrentHashMap.newKeySet();

    private Ports() {}

    /**
     * A port that is free now and was not handed out before. It lies below the range from which the system numbers
     * outgoing connections, one of which could otherwise take it before its server has started.
     */
    public static int free() {
        return new Random()
                .ints(1000, 20_000, 32_000)
                .filter(port -> isFree(port) && HANDED_OUT.add(port))
                .findFirst()
                .orElseThrow(() -> new Failure("found no free port on " + LOOPBACK));
    }

    public static boolean isFree(int port) {
        try (ServerSocket socket = new ServerSocket()) {
            socket.bind(new InetSocketAddress(InetAddress.getAllByName(LOOPBACK)[0], port));
            return true;
        } catch (IOException taken) {
            return false;
        }
    }
}
