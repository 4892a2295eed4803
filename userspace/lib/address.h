/* SPDX-License-Identifier: GPL-2.0-only */
/* A node's IP address, of either family. */
#ifndef LIB_ADDRESS_H
#define LIB_ADDRESS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define ADDRESS_MAX_LENGTH 16

enum family {
	FAMILY_IPV4,
	FAMILY_IPV6,
	FAMILIES,
};

/* IPv4 is held as ::ffff:a.b.c.d. All zeros means "any", or "none". */
struct address {
	uint8_t bytes[ADDRESS_MAX_LENGTH];
};

struct prefix {
	struct address address;
	unsigned int bits;
};

struct address_text {
	char text[46];
};

/* For printf(): the text lasts to the end of the statement. */
#define address_string(address) (address_format(address).text)

/* From 4 or 16 bytes in network order; any other length gives "none". */
struct address address_from_bytes(const void *bytes, size_t length);
/* 4 or 16: how many bytes address_bytes() points to. */
size_t address_length(const struct address *address);
const uint8_t *address_bytes(const struct address *address);
bool address_is_any(const struct address *address);
bool address_parse(struct address *address, const char *text);
struct address_text address_format(const struct address *address);

/* "ADDRESS/BITS", or an address alone for all of its bits. */
bool prefix_parse(struct prefix *prefix, const char *text);
/* With the bits past its length cleared. */
struct prefix prefix_network(const struct prefix *prefix);
bool prefix_contains(const struct prefix *prefix,
		     const struct address *address);
/* Whether the address can be one host's in that prefix. */
bool prefix_has_host(const struct prefix *prefix,
		     const struct address *address);

static inline int address_compare(const struct address *a,
				  const struct address *b)
{
	return memcmp(a->bytes, b->bytes, sizeof(a->bytes));
}

static inline bool address_equal(const struct address *a,
				 const struct address *b)
{
	return address_compare(a, b) == 0;
}

static inline bool prefix_equal(const struct prefix *a, const struct prefix *b)
{
	return a->bits == b->bits && address_equal(&a->address, &b->address);
}

static inline enum family address_family(const struct address *address)
{
	return address_length(address) == 4 ? FAMILY_IPV4 : FAMILY_IPV6;
}

static inline size_t family_length(enum family family)
{
	return family == FAMILY_IPV4 ? 4 : ADDRESS_MAX_LENGTH;
}

#endif
