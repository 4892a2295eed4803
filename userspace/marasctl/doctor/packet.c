// SPDX-License-Identifier: GPL-2.0-only
/* The matches that iptables and nftables have in common. */
#include "marasctl/doctor/packet.h"

#include <strings.h>

bool packet_passes_hook(const struct test_packet *packet, const char *hook)
{
	return strcasecmp(hook, packet->hook) == 0 ||
	       (*packet->in && strcasecmp(hook, "prerouting") == 0) ||
	       (*packet->out && strcasecmp(hook, "postrouting") == 0);
}

const char *packet_destination_type(const struct test_packet *packet)
{
	uint8_t first = address_bytes(&packet->destination)[0];

	if (address_family(&packet->destination) == FAMILY_IPV4 ?
		    first >> 4 == 0xe :
		    first == 0xff)
		return "multicast";
	return *packet->out ? "unicast" : "local";
}

bool interface_matches(const char *name, const char *pattern, char wildcard)
{
	size_t length = strlen(pattern);

	if (length && pattern[length - 1] == wildcard)
		return strncmp(name, pattern, length - 1) == 0;
	return strcmp(name, pattern) == 0;
}
