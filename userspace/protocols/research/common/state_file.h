/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The framing of the files that eorp and marp keep on disk. A header of eight
 * magic letters, a version and a record count comes first, in big-endian. The
 * records follow, and then a BLAKE2b hash of all that.
 */
#ifndef PROTOCOLS_RESEARCH_COMMON_STATE_FILE_H
#define PROTOCOLS_RESEARCH_COMMON_STATE_FILE_H

#include "marasd/core/protocol.h"

#define STATE_FILE_HEADER_LENGTH 16
#define STATE_FILE_CHECKSUM_LENGTH 16
#define STATE_FILE_LENGTH(records) \
	(STATE_FILE_HEADER_LENGTH + (records) + STATE_FILE_CHECKSUM_LENGTH)

struct state_file_format {
	const char *magic;
	uint32_t version;
};

/* Adds the header, and the checksum at @end. Returns the file's length. */
size_t state_file_finish(const struct state_file_format *format, uint8_t *bytes,
			 uint8_t *end, uint32_t count);
enum history_verdict state_file_open(const struct state_file_format *format,
				     struct span file, struct span *records,
				     uint32_t *count);

#endif
