// SPDX-License-Identifier: GPL-2.0-only
#include "lib/address.h"

#include <arpa/inet.h>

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

static uint32_t ipv4_number(const struct address *address)
{
	uint32_t number;

	memcpy(&number, address_bytes(address), sizeof(number));
	return ntohl(number);
}

bool prefix_has_host(const struct prefix *prefix, const struct address *address)
{
	uint32_t number, host_mask;

	if (address_length(address) != 4 ||
	    address_length(&prefix->address) != 4)
		return false;
	number = ipv4_number(address);
	host_mask = (uint32_t)(0xffffffffULL >> prefix->bits);
	if ((number ^ ipv4_number(&prefix->address)) & ~host_mask)
		return false;
	if (number >> 24 == 0 || number >> 24 == 127 || number >> 24 >= 224)
		return false;
	/* A /31 has no broadcast address (RFC 3021). */
	return host_mask <= 1 || (number & host_mask) != host_mask;
}
