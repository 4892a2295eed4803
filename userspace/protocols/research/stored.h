/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What surrounds every history on disk: eight letters, a version and a count of
 * records, both big-endian; and after the records, a BLAKE2b hash of it all.
 */
#ifndef PROTOCOLS_RESEARCH_STORED_H
#define PROTOCOLS_RESEARCH_STORED_H

#include "marasd/core/protocol.h"

#define STORED_HEADER_LENGTH 16
#define STORED_CHECKSUM_LENGTH 16
#define STORED_LENGTH(records) \
	(STORED_HEADER_LENGTH + (records) + STORED_CHECKSUM_LENGTH)

struct stored_format {
	const char *magic;
	uint32_t version;
};

/* The records lie between the header's place and @end. Returns the length. */
size_t stored_close(const struct stored_format *format, uint8_t *bytes,
		    uint8_t *end, uint32_t count);
enum history_verdict stored_open(const struct stored_format *format,
				 struct span file, struct span *records,
				 uint32_t *count);

#endif
