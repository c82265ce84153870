package dev.recurse.gateway.instance;

import dev.recurse.core.request.InvalidRequestException;
import dev.recurse.gateway.http.ApiException;
import java.util.Map;
import org.springframework.http.HttpStatus;

/** A file that cannot be read as instances. The message names the line, counted from 1, and the field. */
public final class InvalidFileException extends ApiException {
    public InvalidFileException(String message) {
        super(HttpStatus.UNPROCESSABLE_CONTENT, message, Map.of("field", "file"));
    }

    public InvalidFileException(String message, Exception cause) {
        this(message);
        initCause(cause);
    }

    public InvalidFileException(long line, String predicate) {
        super(HttpStatus.UNPROCESSABLE_CONTENT, "line " + line + " " + predicate, Map.of("line", line));
    }

    public InvalidFileException(long line, InvalidRequestException cause) {
        super(
                HttpStatus.UNPROCESSABLE_CONTENT,
                "line " + line + ": " + cause.getMessage(),
                Map.of("line", line, "field", cause.field()));
    }
}
