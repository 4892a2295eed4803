// SPDX-License-Identifier: GPL-2.0-only
/* Unpacks and decodes the files that a scenario is made from. */
#include "scenario/import/import.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#define ZLIB_CONST
#include <zlib.h>

#include "lib/textfile.h"
#include "util/memory.h"

#define GZIP_MAGIC "\x1f\x8b"
#define GZIP_WINDOW_BITS (16 + MAX_WBITS)

/* Files that were gzipped apart and then joined are one file. */
static int inflate_all(z_stream *stream, unsigned char **bytes, size_t *size,
		       struct error *error)
{
	size_t room = 0;
	int status;

	do {
		if (*size == room) {
			room = MIN(2 * room + 65536, IMPORT_MAX_BYTES + 1);
			*bytes = memory_require(realloc(*bytes, room));
		}
		stream->next_out = *bytes + *size;
		stream->avail_out = room - *size;
		status = inflate(stream, Z_NO_FLUSH);
		*size = room - stream->avail_out;
		if (*size > IMPORT_MAX_BYTES)
			return error_set(
				error,
				"it unpacks to more than the limit of %zu bytes",
				IMPORT_MAX_BYTES);
		if (status == Z_STREAM_END && stream->avail_in)
			status = inflateReset(stream);
	} while (status == Z_OK);
	if (status != Z_STREAM_END)
		return error_set(
			error,
			"the gzip file is damaged or cut short; copy it again");
	return 0;
}

char *import_decode(const char *name, const void *bytes, size_t size,
		    struct error *error)
{
	z_stream stream = { .next_in = bytes, .avail_in = size };
	unsigned char *plain = NULL;
	size_t plain_size = 0;
	char *text = NULL;

	if (size < 2 || memcmp(bytes, GZIP_MAGIC, 2) != 0)
		return textfile_decode(name, bytes, size, error);
	if (inflateInit2(&stream, GZIP_WINDOW_BITS) != Z_OK) {
		error_set(error, "%s: out of memory", name);
		return NULL;
	}
	if (inflate_all(&stream, &plain, &plain_size, error))
		error_prefix(error, "%s: ", name);
	else
		text = textfile_decode(name, plain, plain_size, error);
	inflateEnd(&stream);
	free(plain);
	return text;
}

char *import_read(struct scenario *scenario, const char *path,
		  struct error *error)
{
	size_t size;
	void *bytes = textfile_read_bytes(path, IMPORT_MAX_BYTES, &size, error);
	char *text;

	if (!bytes)
		return NULL;
	json_array_append_new(scenario->inputs, json_string_nocheck(path));
	text = import_decode(path, bytes, size, error);
	free(bytes);
	return text;
}
