// SPDX-License-Identifier: GPL-2.0-only
/* Reads a bounded text file in UTF-8, UTF-16 or UTF-32, and returns UTF-8. */
#include "lib/textfile.h"

#include <errno.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define BYTE_ORDER_MARK 0xfeff
#define ZERO_WIDTH_SPACE 0x200b
#define DOS_END_OF_FILE 0x1a
#define INVALID UINT32_MAX

/* Decoded here since the C libraries of small routers have no iconv. */
struct decoder {
	const uint8_t *at, *end;
	size_t unit_bytes;
	bool big_endian;
};

/* With no mark, the zeros beside the first character, ASCII, give it away. */
static void decoder_detect(struct decoder *decoder)
{
	uint8_t head[4] = { 1, 1, 1, 1 };
	size_t size = decoder->end - decoder->at;

	memcpy(head, decoder->at, size < sizeof(head) ? size : sizeof(head));
	decoder->big_endian = !head[0] || (head[0] == 0xfe && head[1] == 0xff);
	if (!memcmp(head, "\xff\xfe\0\0", 4) || !memcmp(head, "\0\0", 2) ||
	    !memcmp(head + 1, "\0\0\0", 3))
		decoder->unit_bytes = 4;
	else if (!memcmp(head, "\xff\xfe", 2) || decoder->big_endian ||
		 (!head[1] && !head[3]))
		decoder->unit_bytes = 2;
	else
		decoder->unit_bytes = 1;
}

static uint32_t decoder_unit(struct decoder *decoder)
{
	size_t bytes = decoder->unit_bytes;
	uint32_t unit = 0;

	if ((size_t)(decoder->end - decoder->at) < bytes)
		return INVALID;
	for (size_t i = 0; i < bytes; i++)
		unit = unit << 8 |
		       decoder->at[decoder->big_endian ? i : bytes - 1 - i];
	decoder->at += bytes;
	return unit;
}

static uint32_t decoder_finish_utf8(struct decoder *decoder, uint32_t lead)
{
	static const uint32_t least[] = { 0, 0x80, 0x800, 0x10000 };
	unsigned int more = 1 + (lead >= 0xe0) + (lead >= 0xf0);
	uint32_t point = lead & 0x3f >> more;

	if (lead < 0xc0 || lead > 0xf4)
		return INVALID;
	for (unsigned int i = 0; i < more; i++) {
		uint32_t unit = decoder_unit(decoder);

		if (unit >> 6 != 2)
			return INVALID;
		point = point << 6 | (unit & 0x3f);
	}
	return point < least[more] ? INVALID : point;
}

static uint32_t decoder_next(struct decoder *decoder)
{
	uint32_t point = decoder_unit(decoder);

	if (decoder->unit_bytes == 1 && point >= 0x80) {
		point = decoder_finish_utf8(decoder, point);
	} else if (decoder->unit_bytes == 2 && point >> 10 == 0xd800 >> 10) {
		uint32_t low = decoder_unit(decoder);

		if (low >> 10 != 0xdc00 >> 10)
			return INVALID;
		point = 0x10000 + ((point & 0x3ff) << 10 | (low & 0x3ff));
	}
	if (point > 0x10ffff || point >> 11 == 0xd800 >> 11)
		return INVALID;
	return point;
}

static char *utf8_append(char *out, uint32_t point)
{
	static const uint8_t lead[] = { 0, 0xc0, 0xe0, 0xf0 };
	unsigned int more = (point >= 0x80) + (point >= 0x800) +
			    (point >= 0x10000);

	*out++ = (char)(lead[more] | point >> 6 * more);
	while (more--)
		*out++ = (char)(0x80 | (point >> 6 * more & 0x3f));
	return out;
}

static bool is_no_break_space(uint32_t point)
{
	return point == 0xa0 || point == 0x2007 || point == 0x202f;
}

static int decoder_run(struct decoder *decoder, char *out, unsigned int *line,
		       struct error *error)
{
	for (uint32_t previous = 0, point; decoder->at < decoder->end;
	     previous = point) {
		point = decoder_next(decoder);
		if (point == INVALID)
			return error_set(
				error,
				"this is not valid UTF-%zu; save the file as UTF-8",
				decoder->unit_bytes * 8);
		if (!point)
			return error_set(
				error,
				"a NUL byte: the file is damaged, or is not text");
		if (point == BYTE_ORDER_MARK || point == ZERO_WIDTH_SPACE ||
		    (point == '\n' && previous == '\r') ||
		    (point == DOS_END_OF_FILE && decoder->at == decoder->end))
			continue;
		if (point == '\r' || point == '\n') {
			*out++ = '\n';
			++*line;
		} else {
			out = utf8_append(
				out, is_no_break_space(point) ? ' ' : point);
		}
	}
	*out = '\0';
	return 0;
}

char *textfile_decode(const char *name, const void *bytes, size_t size,
		      struct error *error)
{
	struct decoder decoder = { bytes, (const uint8_t *)bytes + size, 1,
				   false };
	unsigned int line = 1;
	char *text;

	decoder_detect(&decoder);
	/* Only UTF-16 can grow: two bytes to three. */
	text = malloc(size + (decoder.unit_bytes == 2 ? size / 2 : 0) + 1);
	if (!text) {
		error_set(error, "%s: out of memory", name);
		return NULL;
	}
	if (decoder_run(&decoder, text, &line, error)) {
		error_prefix(error, "%s:%u: ", name, line);
		free(text);
		return NULL;
	}
	return text;
}

/* Pipes have no size to ask for, so read until the end or past the bound. */
static int read_bounded(FILE *file, size_t max_bytes, char **bytes,
			size_t *size)
{
	struct stat status;

	if (!fstat(fileno(file), &status) && S_ISREG(status.st_mode) &&
	    (uintmax_t)status.st_size > max_bytes)
		return EFBIG;
	*size = 0;
	for (size_t room = 4096;; room *= 2) {
		char *grown;

		if (room > max_bytes)
			room = max_bytes + 1;
		grown = realloc(*bytes, room);
		if (!grown)
			return ENOMEM;
		*bytes = grown;
		*size += fread(grown + *size, 1, room - *size, file);
		if (ferror(file))
			return errno;
		if (*size > max_bytes)
			return EFBIG;
		if (feof(file))
			return 0;
	}
}

void *textfile_read_bytes(const char *path, size_t max_bytes, size_t *size,
			  struct error *error)
{
	FILE *file = fopen(path, "re");
	char *bytes = NULL;
	int cause;

	if (!file) {
		error_set(error, "%s: %s", path, strerror(errno));
		return NULL;
	}
	cause = read_bounded(file, max_bytes, &bytes, size);
	fclose(file);
	if (!cause)
		return bytes;
	if (cause == EFBIG)
		error_set(
			error,
			"%s: larger than the limit of %zu bytes; is it the right file?",
			path, max_bytes);
	else
		error_set(error, "%s: %s", path, strerror(cause));
	free(bytes);
	return NULL;
}

char *textfile_read(const char *path, size_t max_bytes, struct error *error)
{
	size_t size;
	void *bytes = textfile_read_bytes(path, max_bytes, &size, error);
	char *text;

	if (!bytes)
		return NULL;
	text = textfile_decode(path, bytes, size, error);
	free(bytes);
	return text;
}
