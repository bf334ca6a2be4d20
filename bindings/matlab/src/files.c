/* The commands between a network and the bytes of a file. */
#include "gateway.h"

static const char *to_bytes(const mxArray *array, const char *path) {
    if (length_of(array) > 0 && (!mxIsUint8(array) || mxIsComplex(array)))
        refuse("%s must be uint8", path);
    return length_of(array) > 0 ? mxGetData(array) : "";
}

/* Takes the bytes. Gives `net` and the warnings in `log`, or only the error in `log`. */
mxArray *read_command(const mxArray *const *arguments) {
    const char *text = to_bytes(arguments[0], "the file");
    const size_t length = (size_t)length_of(arguments[0]), log_size = 1 << 20;
    char *log = block(log_size, 1);
    hydrogen_network *network = NULL;
    size_t bytes;
    int32_t status = hydrogen_network_read_size(text, length, log, log_size, &bytes);
    if (!status)
        status =
            hydrogen_network_read(block(bytes, 1), bytes, text, length, 1, log, log_size, &network);
    mxArray *result = new_struct();
    if (status != HYDROGEN_ERROR_FORMAT) must(status);
    put(result, "log", from_text(log, strlen(log)));
    if (status != HYDROGEN_OK) return result;

    const bool is_inp = hydrogen_original_size(text, length, &bytes) == HYDROGEN_OK;
    put(put(result, "net", from_network(network)), "source", from_bytes(text, is_inp ? length : 0));
    return result;
}

static int32_t write_as(bool is_graphml, const hydrogen_original *original,
                        const hydrogen_network *network, char *text, size_t size, size_t *length) {
    if (is_graphml) return hydrogen_network_write_graphml(network, text, size, length);
    if (original) return hydrogen_original_write_inp(original, network, text, size, length);
    return hydrogen_network_write_inp(network, text, size, length);
}

/* Takes a network and whether to write GraphML. Gives the bytes. */
mxArray *write_command(const mxArray *const *arguments) {
    const hydrogen_network *network = to_network(arguments[0]);
    const bool is_graphml = mxIsLogicalScalarTrue(arguments[1]);
    const mxArray *source = mxGetField(arguments[0], 0, "source");
    hydrogen_original *original = NULL;
    size_t bytes, length = (size_t)length_of(source);
    if (length > 0) {
        const char *text = to_bytes(source, "net.source");
        check(NULL, hydrogen_original_size(text, length, &bytes), "net.source");
        check(NULL, hydrogen_original_init(block(bytes, 1), bytes, text, length, &original),
              "net.source");
    }
    must(write_as(is_graphml, original, network, NULL, 0, &length));
    char *text = block(length, 1);
    must(write_as(is_graphml, original, network, text, length + 1, &length));
    return from_bytes(text, length);
}
