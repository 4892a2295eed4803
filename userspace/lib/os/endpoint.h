/* SPDX-License-Identifier: GPL-2.0-only */
/* A socket address of either family. Both have their port in the same place. */
#ifndef LIB_OS_ENDPOINT_H
#define LIB_OS_ENDPOINT_H

#include <netinet/in.h>

#include "lib/address.h"

union endpoint {
	struct sockaddr any;
	struct sockaddr_in ipv4;
	struct sockaddr_in6 ipv6;
};

static inline uint8_t socket_family(enum family family)
{
	return family == FAMILY_IPV4 ? AF_INET : AF_INET6;
}

static inline union endpoint endpoint_in(enum family family,
					 const struct address *address,
					 uint16_t port)
{
	union endpoint endpoint = { .ipv6 = { .sin6_family = AF_INET6,
					      .sin6_port = htons(port) } };

	if (family == FAMILY_IPV4) {
		endpoint.ipv4.sin_family = AF_INET;
		memcpy(&endpoint.ipv4.sin_addr, address_bytes(address), 4);
	} else {
		memcpy(&endpoint.ipv6.sin6_addr, address, sizeof(*address));
	}
	return endpoint;
}

static inline union endpoint endpoint_of(const struct address *address,
					 uint16_t port)
{
	return endpoint_in(address_family(address), address, port);
}

static inline struct address endpoint_address(const union endpoint *endpoint)
{
	if (endpoint->any.sa_family == AF_INET)
		return address_from_bytes(&endpoint->ipv4.sin_addr, 4);
	return address_from_bytes(&endpoint->ipv6.sin6_addr, 16);
}

#endif
