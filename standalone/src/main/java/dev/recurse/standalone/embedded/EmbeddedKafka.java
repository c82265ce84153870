package dev.recurse.standalone.embedded;

import dev.recurse.standalone.home.Home;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.metadata.storage.Formatter;
import org.apache.kafka.server.common.MetadataVersion;

/** A one-node Kafka cluster in this JVM, on loopback and behind a password that lasts as long as it does. */
public final class EmbeddedKafka implements Infrastructure {
    private static final String FIXED_SETTINGS = """
            process.roles=broker,controller
            node.id=1
            controller.listener.names=CONTROLLER
            inter.broker.listener.name=BROKER
            listener.security.protocol.map=BROKER:SASL_PLAINTEXT,CONTROLLER:SASL_PLAINTEXT
            sasl.enabled.mechanisms=PLAIN
            sasl.mechanism.inter.broker.protocol=PLAIN
            sasl.mechanism.controller.protocol=PLAIN
            auto.create.topics.enable=false
            offsets.topic.replication.factor=1
            offsets.topic.num.partitions=1
            transaction.state.log.replication.factor=1
            transaction.state.log.min.isr=1
            group.initial.rebalance.delay.ms=0
            # There is no replica to recover from, so a message is on disk before it is acknowledged.
            log.flush.interval.messages=1
            # Retention deletes whole segments only.
            log.segment.bytes=134217728
            log.roll.hours=6
            log.index.size.max.bytes=1048576
            log.cleaner.dedupe.buffer.size=2097152
            num.network.threads=2
            num.io.threads=3
            background.threads=2
            # After a crash, the broker cannot register until its old session has run out.
            broker.session.timeout.ms=4000
            broker.heartbeat.interval.ms=500
            """;

    private final String address = Ports.LOOPBACK + ":" + Ports.free();
    private final String password = Home.newSecret();
    private final KafkaRaftServer server;

    public EmbeddedKafka(Path folder) throws IOException {
        if (!Files.exists(folder.resolve("meta.properties"))) {
            format(folder);
        }
        String controller = Ports.LOOPBACK + ":" + Ports.free();
        Properties settings = new Properties();
        settings.load(new java.io.StringReader(FIXED_SETTINGS));
        settings.setProperty("log.dirs", folder.toString());
        settings.setProperty("controller.quorum.voters", "1@" + controller);
        settings.setProperty("listeners", "BROKER://" + address + ",CONTROLLER://" + controller);
        settings.setProperty("advertised.listeners", "BROKER://" + address + ",CONTROLLER://" + controller);
        settings.setProperty("listener.name.broker.plain.sasl.jaas.config", login());
        settings.setProperty("listener.name.controller.plain.sasl.jaas.config", login());
        server = new KafkaRaftServer(KafkaConfig.fromProps(settings, false), Time.SYSTEM);
        server.startup();
    }

    @Override
    public Map<String, Object> settings() {
        String client = "spring.cloud.stream.kafka.binder.configuration.";
        String consumer = "spring.cloud.stream.kafka.binder.consumer-properties.";
        return Map.of(
                // Idle consumers share the model's cores. A message ends a fetch at once, but a stop waits for it.
                consumer + "fetch.max.wait.ms",
                2000,
                consumer + "heartbeat.interval.ms",
                3000,
                "recurse.kafka.brokers",
                address,
                client + "security.protocol",
                "SASL_PLAINTEXT",
                client + "sasl.mechanism",
                "PLAIN",
                client + "sasl.jaas.config",
                login());
    }

    private String login() {
        return "org.apache.kafka.common.security.plain.PlainLoginModule required username=\"recurse\" password=\""
                + password + "\" user_recurse=\"" + password + "\";";
    }

    private static void format(Path folder) throws IOException {
        try {
            new Formatter()
                    .setPrintStream(new PrintStream(OutputStream.nullOutputStream(), false, StandardCharsets.UTF_8))
                    .setNodeId(1)
                    .setClusterId(Uuid.randomUuid().toString())
                    .addDirectory(folder.toString())
                    .setMetadataLogDirectory(folder.toString())
                    .setControllerListenerName("CONTROLLER")
                    .setReleaseVersion(MetadataVersion.LATEST_PRODUCTION)
                    .run();
        } catch (Exception e) {
            throw new IOException("Cannot prepare " + folder + " for Kafka", e);
        }
    }

    @Override
    public void close() {
        server.shutdown();
        server.awaitShutdown();
    }
}
