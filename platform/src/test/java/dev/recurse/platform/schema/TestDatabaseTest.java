package dev.recurse.platform.schema;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class TestDatabaseTest {
    @ParameterizedTest
    @EnumSource(Owner.class)
    void connectsWithoutTheRightToChangeTheLayout(Owner owner) throws SQLException {
        try (Connection connection = TestDatabase.shared().as(owner).getConnection();
                Statement statement = connection.createStatement()) {
            assertThatThrownBy(() -> statement.execute("drop view gateway.evidence"))
                    .hasMessageContaining("must be owner");
        }
    }
}
