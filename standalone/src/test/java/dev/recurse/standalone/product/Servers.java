package dev.recurse.standalone.product;

import dev.recurse.standalone.embedded.EmbeddedKafka;
import dev.recurse.standalone.embedded.EmbeddedPostgres;
import dev.recurse.standalone.embedded.Infrastructure;
import dev.recurse.standalone.embedded.PostgresUser;
import dev.recurse.standalone.home.Home;
import java.io.IOException;

/** Where {@link FiveProcessesIT} gets its Kafka and PostgreSQL. The profile testcontainers brings another source. */
interface Servers {
    Infrastructure kafka(Home home) throws IOException;

    /** Its user postgres has the home folder's {@code database-password}. */
    Infrastructure postgres(Home home) throws IOException;

    static Servers chosen() throws ReflectiveOperationException {
        return Class.forName(System.getProperty("recurse.servers", Embedded.class.getName()))
                .asSubclass(Servers.class)
                .getDeclaredConstructor()
                .newInstance();
    }

    final class Embedded implements Servers {
        @Override
        public Infrastructure kafka(Home home) throws IOException {
            return new EmbeddedKafka(home.resolve("kafka"));
        }

        @Override
        public Infrastructure postgres(Home home) throws IOException {
            return new EmbeddedPostgres(home, PostgresUser.detect());
        }
    }
}
