// SPDX-License-Identifier: GPL-2.0-only
#include <strings.h>

#include "marasctl/doctor/firewall.h"

bool trial_passes_hook(const struct trial *trial, const char *hook)
{
	return strcasecmp(hook, trial->hook) == 0 ||
	       (*trial->in && strcasecmp(hook, "prerouting") == 0) ||
	       (*trial->out && strcasecmp(hook, "postrouting") == 0);
}

const char *trial_destination_type(const struct trial *trial)
{
	uint8_t first = address_bytes(&trial->destination)[0];

	if (address_family(&trial->destination) == FAMILY_IPV4 ?
		    first >> 4 == 0xe :
		    first == 0xff)
		return "multicast";
	return *trial->out ? "unicast" : "local";
}

bool interface_matches(const char *name, const char *pattern, char wildcard)
{
	size_t length = strlen(pattern);

	if (length && pattern[length - 1] == wildcard)
		return strncmp(name, pattern, length - 1) == 0;
	return strcmp(name, pattern) == 0;
}
