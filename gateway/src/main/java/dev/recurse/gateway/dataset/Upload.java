package dev.recurse.gateway.dataset;

import dev.recurse.core.request.InvalidRequestException;
import dev.recurse.gateway.http.ApiException;
import dev.recurse.gateway.http.Limits;
import dev.recurse.gateway.http.StrictJson;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.web.multipart.MultipartFile;
import org.springframework.web.multipart.MultipartRequest;

/**
 * A request's file, copied to the temporary folder, so that a slow client holds no database connection and has
 * finished sending by the time that a bad line is reported.
 *
 * @param filename the form's, if the file came in one
 */
record Upload(Path file, @Nullable String filename) implements AutoCloseable {
    static Upload of(HttpServletRequest request, Limits limits) throws IOException {
        if (request.getContentLengthLong() > limits.fileSize().toBytes()) {
            throw tooLarge(limits);
        }
        if (!(request instanceof MultipartRequest form)) {
            return new Upload(spool(request.getInputStream(), limits), null);
        }
        List<MultipartFile> files =
                form.getMultiFileMap().values().stream().flatMap(List::stream).toList();
        if (files.size() != 1) {
            throw new InvalidRequestException(
                    "file",
                    "file: the form must hold one file, as curl -F file=@PATH sends it, and holds " + files.size());
        }
        for (String field : request.getParameterMap().keySet()) {
            if (!field.equals("name") && !field.equals("format")) {
                throw StrictJson.unknownField(field, List.of("file", "name", "format"));
            }
        }
        try (InputStream in = files.get(0).getInputStream()) {
            String filename = files.get(0).getOriginalFilename();
            return new Upload(spool(in, limits), filename == null || filename.isBlank() ? null : filename);
        }
    }

    private static Path spool(InputStream in, Limits limits) throws IOException {
        Path file = Files.createTempFile("recurse-upload-", "");
        try (OutputStream out = Files.newOutputStream(file)) {
            byte[] buffer = new byte[1 << 16];
            long total = 0;
            for (int read = in.read(buffer); read >= 0; read = in.read(buffer)) {
                total += read;
                if (total > limits.fileSize().toBytes()) {
                    throw tooLarge(limits);
                }
                out.write(buffer, 0, read);
            }
            return file;
        } catch (IOException | RuntimeException e) {
            Files.deleteIfExists(file);
            throw e;
        }
    }

    private static ApiException tooLarge(Limits limits) {
        return new ApiException(HttpStatus.CONTENT_TOO_LARGE, "The file is over " + limits.fileSizeInWords());
    }

    @Override
    public void close() throws IOException {
        Files.deleteIfExists(file);
    }
}
