/* SPDX-License-Identifier: GPL-2.0-only */
/* The name server to which a gateway passes the mesh's DNS queries. */
#ifndef MARASD_ROUTER_RESOLVER_H
#define MARASD_ROUTER_RESOLVER_H

#include <stdio.h>

#include "lib/address.h"

/* Whichever gateway a query for this address reaches passes it to its own server. */
extern const char *const resolver_anycast[FAMILIES];

/* The host's first name server that forwarded packets can reach, or "none". */
struct address resolver_find(enum family family);
/* The same, from one file in the format of resolv.conf. */
struct address resolver_read(FILE *file, enum family family);

#endif
