// SPDX-License-Identifier: GPL-2.0-only
#include "protocols/list.h"

#include <strings.h>

#ifdef MARAS_HAS_LUA
#define WITH_LUA(X) X(marp_protocol)
#else
#define WITH_LUA(X)
#endif

/* Each is a folder here, and defines the one symbol that is named below. */
#define PROTOCOLS(X)            \
	X(maras_protocol)       \
	X(maras_paper_protocol) \
	X(aodv_protocol)        \
	X(explore_protocol)     \
	X(minhop_protocol)      \
	X(greedy_protocol)      \
	X(eorp_protocol)        \
	X(dsr_protocol)         \
	X(smr_protocol)         \
	X(flwmr_protocol)       \
	X(flwlamr_protocol)     \
	WITH_LUA(X)

#define DECLARE(name) extern const struct protocol_ops name;
#define LIST(name) &(name),

PROTOCOLS(DECLARE)

const struct protocol_ops *const protocols[] = { PROTOCOLS(LIST) NULL };

const struct protocol_ops *protocol_find(const char *name)
{
	for (size_t i = 0; protocols[i]; i++)
		if (strcasecmp(protocols[i]->name, name) == 0)
			return protocols[i];
	return NULL;
}

const char *protocol_lacks(const char *name)
{
	return strcasecmp(name, "marp") == 0 && !protocol_find(name) ?
		       "Lua 5.4" :
		       NULL;
}
