package dev.recurse.gateway.key;

import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.SecurityContextHolder;

/** Whose request this thread serves. The gateway's own threads count as the admin. */
public final class Caller {

    /** A condition on a table with an owner, whose one parameter is {@link #onlyOwner()}. */
    public static final String MAY_SEE = "? in ('', owner)";

    private Caller() {}

    /** The key's id. */
    public static String id() {
        return key().id();
    }

    /** A key that only judges sees only the data that it brought. For any other this is empty. */
    public static String onlyOwner() {
        return has(Access.TRAIN) ? "" : id();
    }

    static boolean has(Access role) {
        return key().role().compareTo(role) >= 0;
    }

    static Key key() {
        Authentication known = SecurityContextHolder.getContext().getAuthentication();
        if (known == null) {
            return Key.ADMIN;
        }
        if (known.getPrincipal() instanceof Key key) {
            return key;
        }
        throw new IllegalStateException("a route that needs no key has no caller");
    }
}
