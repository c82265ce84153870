package dev.recurse.standalone.bench;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Makes requests all at once, each on a thread of its own. */
final class Clients {
    private Clients() {}

    static <T> List<T> atOnce(List<Supplier<T>> requests) {
        List<CompletableFuture<T>> started = requests.stream()
                .map(request -> CompletableFuture.supplyAsync(request, task -> new Thread(task, "client").start()))
                .toList();
        return started.stream().map(CompletableFuture::join).toList();
    }
}
