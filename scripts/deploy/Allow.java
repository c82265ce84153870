import java.util.Arrays;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.acl.AccessControlEntry;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.acl.AclPermissionType;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;

/** Does what Strimzi's user operator would. Arguments: a user, then rights such as "topic recurse. Read". */
class Allow {
    public static void main(String[] args) throws Exception {
        try (Admin admin = Admin.create(Map.of("bootstrap.servers", "127.0.0.1:9092", "enable.metrics.push", false))) {
            admin.createAcls(Arrays.stream(args).skip(1).map(right -> allow(args[0], right.split(" "))).toList())
                    .all()
                    .get();
        }
    }

    private static AclBinding allow(String user, String[] right) {
        AclOperation operation = AclOperation.fromString(right[2].replaceAll("(?<=.)(?=[A-Z])", "_"));
        return new AclBinding(
                new ResourcePattern(ResourceType.fromString(right[0]), right[1], PatternType.PREFIXED),
                new AccessControlEntry("User:" + user, "*", operation, AclPermissionType.ALLOW));
    }
}
