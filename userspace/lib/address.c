// SPDX-License-Identifier: GPL-2.0-only
/* Parses, formats and compares IP addresses and prefixes. */
#include "lib/address.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>

static const uint8_t ipv4_mapped[12] = { [10] = 0xff, [11] = 0xff };

struct address address_from_bytes(const void *bytes, size_t length)
{
	struct address address = { 0 };

	if (length == 4)
		memcpy(address.bytes, ipv4_mapped, sizeof(ipv4_mapped));
	if (length == 4 || length == ADDRESS_MAX_LENGTH)
		memcpy(address.bytes + ADDRESS_MAX_LENGTH - length, bytes,
		       length);
	return address;
}

size_t address_length(const struct address *address)
{
	if (memcmp(address->bytes, ipv4_mapped, sizeof(ipv4_mapped)) == 0)
		return 4;
	return ADDRESS_MAX_LENGTH;
}

const uint8_t *address_bytes(const struct address *address)
{
	return address->bytes + ADDRESS_MAX_LENGTH - address_length(address);
}

bool address_is_any(const struct address *address)
{
	static const struct address any;

	return address_equal(address, &any);
}

bool address_parse(struct address *address, const char *text)
{
	uint8_t bytes[ADDRESS_MAX_LENGTH];

	if (inet_pton(AF_INET, text, bytes) == 1)
		*address = address_from_bytes(bytes, 4);
	else if (inet_pton(AF_INET6, text, bytes) == 1)
		*address = address_from_bytes(bytes, sizeof(bytes));
	else
		return false;
	return true;
}

struct address_text address_format(const struct address *address)
{
	struct address_text out;

	inet_ntop(address_length(address) == 4 ? AF_INET : AF_INET6,
		  address_bytes(address), out.text, sizeof(out.text));
	return out;
}

bool prefix_parse(struct prefix *prefix, const char *text)
{
	size_t length = strcspn(text, "/");
	const char *bits = text + length + 1;
	struct address_text address;
	size_t digits;

	if (length >= sizeof(address.text))
		return false;
	snprintf(address.text, sizeof(address.text), "%.*s", (int)length, text);
	if (!address_parse(&prefix->address, address.text))
		return false;
	prefix->bits = 8 * address_length(&prefix->address);
	if (!text[length])
		return true;
	digits = strspn(bits, "0123456789");
	if (!digits || bits[digits] || strtoul(bits, NULL, 10) > prefix->bits)
		return false;
	prefix->bits = strtoul(bits, NULL, 10);
	return true;
}

struct prefix prefix_network(const struct prefix *prefix)
{
	size_t skipped = ADDRESS_MAX_LENGTH - address_length(&prefix->address);
	size_t whole = skipped + prefix->bits / 8;
	struct prefix network = { .bits = prefix->bits };

	if (whole >= ADDRESS_MAX_LENGTH)
		return *prefix;
	memcpy(network.address.bytes, prefix->address.bytes, whole + 1);
	network.address.bytes[whole] &= 0xff00 >> prefix->bits % 8;
	return network;
}

bool prefix_contains(const struct prefix *prefix, const struct address *address)
{
	struct prefix ours = prefix_network(prefix);
	struct prefix theirs =
		prefix_network(&(struct prefix){ *address, prefix->bits });

	return address_family(address) == address_family(&prefix->address) &&
	       prefix_equal(&ours, &theirs);
}

static bool ipv4_is_host(const struct address *address, unsigned int bits)
{
	uint32_t number, host_mask = (uint32_t)(0xffffffffULL >> bits);

	memcpy(&number, address_bytes(address), sizeof(number));
	number = ntohl(number);
	if (number >> 24 == 0 || number >> 24 == 127 || number >> 24 >= 224)
		return false;
	/* A /31 has no broadcast address (RFC 3021). */
	return host_mask <= 1 || (number & host_mask) != host_mask;
}

/* Not in ::/16, which has the loopback; not link-local; not multicast. */
static bool ipv6_is_host(const struct address *address)
{
	unsigned int start = address->bytes[0] << 8 | address->bytes[1];

	return start && (start & 0xffc0) != 0xfe80 && start < 0xff00;
}

bool prefix_has_host(const struct prefix *prefix, const struct address *address)
{
	if (!prefix_contains(prefix, address))
		return false;
	if (address_family(address) == FAMILY_IPV4)
		return ipv4_is_host(address, prefix->bits);
	return ipv6_is_host(address);
}
