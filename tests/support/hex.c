// SPDX-License-Identifier: GPL-2.0-only
/* Reads packets from hexadecimal text, and mutates them. */
#include "support/hex.h"

#include <stdlib.h>

static uint8_t *latest;

struct span hex_copy(const uint8_t *bytes, size_t length)
{
	uint8_t *copy = memcpy(malloc(length), bytes, length);

	free(latest);
	latest = copy;
	return (struct span){ copy, length };
}

struct span hex_read(const char *text)
{
	uint8_t bytes[DATAGRAM_MAX_LENGTH];
	size_t length = 0;
	char pair[3];
	int used;

	for (; sscanf(text, "%2s%n", pair, &used) == 1; text += used) {
		if (strspn(pair, "0123456789abcdef") != 2)
			abort();
		bytes[length++] = strtoul(pair, NULL, 16);
	}
	if (!length)
		abort();
	return hex_copy(bytes, length);
}

struct span hex_mutate(const char *text, struct prng *prng)
{
	static const uint8_t edges[] = { 0, 1, 2, 0x7f, 0x80, 0xfe, 0xff };
	struct span span = hex_read(text);

	for (uint32_t left = 1 + prng_below(prng, 3); left; left--) {
		uint8_t *byte = &latest[prng_below(prng, span.length)];

		if (prng_below(prng, 2))
			*byte ^= 1 << prng_below(prng, 8);
		else
			*byte = edges[prng_below(prng, sizeof(edges))];
	}
	return span;
}
