package dev.recurse.standalone.product;

import dev.recurse.standalone.cli.Cli;
import dev.recurse.standalone.client.Api;
import dev.recurse.standalone.home.Home;
import dev.recurse.standalone.home.Setup;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;

/** A copy of the build without its sources, and a home folder, used through the launcher. */
final class Installation {
    final Path folder;
    final Home home;
    final Map<String, String> environment;

    Installation(Path folder) throws IOException {
        this(folder, Map.of());
    }

    Installation(Path folder, Map<String, String> variables) throws IOException {
        this.folder = folder;
        home = new Home(Files.createDirectory(folder.resolve("the home")));
        environment = new HashMap<>(variables);
        environment.putAll(Map.of(
                "RECURSE_HOME", home.folder().toString(),
                "RECURSE_PORT", "0",
                "RECURSE_JAVA_OPTS", "-XX:TieredStopAtLevel=1"));
        Files.copy(Scenario.ROOT.resolve("recurse"), folder.resolve("recurse"), StandardCopyOption.COPY_ATTRIBUTES);
        Files.createSymbolicLink(
                folder.resolve("recurse.jar"), Path.of("target/recurse.jar").toAbsolutePath());
        Files.writeString(home.resolve("recurse.yml"), """
                recurse.models.folders: '%s'
                recurse.learner.lease: 6s
                """.formatted(Scenario.MODELS));
    }

    Program launch(String name, Object... arguments) throws IOException {
        Stream<String> command = Stream.concat(Stream.of(folder.resolve("recurse")), Stream.of(arguments))
                .map(String::valueOf);
        return Program.start(name, folder, environment, command.toList());
    }

    Program up() throws IOException {
        Program server = launch("up", "up");
        server.awaitWords("Serving http://127.0.0.1:");
        return server;
    }

    Scenario scenario() {
        return new Scenario(Api.of(new Setup(environment)));
    }

    Cli cli(Object... arguments) {
        return Cli.run(environment, arguments);
    }

    Path file(String name, String content) throws IOException {
        return Files.writeString(folder.resolve(name), content);
    }
}
