// SPDX-License-Identifier: GPL-2.0-only
/* Writes the rules for nft. Nothing in them comes from another node. */
#include "marasd/router/gateway_firewall.h"

#include "marasd/linux/tunnel.h"
#include "marasd/router/resolver.h"
#include "marasd/router/steering.h"

#define TUNNEL "\"" TUNNEL_NAME "\""

static const struct {
	const char *header, *protocol;
} words[FAMILIES] = {
	[FAMILY_IPV4] = { "ip", "ipv4" },
	[FAMILY_IPV6] = { "ip6", "ipv6" },
};

static enum family firewall_family(const struct gateway_firewall *firewall)
{
	return address_family(&firewall->host->mesh.address);
}

static void chain_begin(FILE *out, enum family family, const char *name,
			const char *type, const char *hook, int priority)
{
	fprintf(out,
		"chain %s { type %s hook %s priority %d\nmeta nfproto != %s accept\n",
		name, type, hook, priority, words[family].protocol);
}

static void print_accept(FILE *out, const char *field,
			 const struct prefix *prefix)
{
	struct prefix network = prefix_network(prefix);

	fprintf(out, "%s %s %s/%u accept\n",
		words[address_family(&prefix->address)].header, field,
		address_string(&network.address), network.bits);
}

/* The uplink routes these back to this node, so they need no NAT. */
static void print_accept_sources(FILE *out,
				 const struct gateway_firewall *firewall,
				 const char *field)
{
	const struct prefix_list *list =
		&firewall->host->settings->lists[PREFIXES_SOURCE];

	for (size_t i = 0; i < list->count; i++)
		if (firewall_family(firewall) == FAMILY_IPV6)
			print_accept(out, field, &list->prefixes[i]);
}

static void print_dns(FILE *out, const struct gateway_firewall *firewall,
		      const char *hook)
{
	enum family family = firewall_family(firewall);

	chain_begin(out, family, hook, "nat", hook, -100);
	fprintf(out,
		"%s%s daddr %s meta l4proto { tcp, udp } th dport 53 dnat %s to %s\n}\n",
		firewall->is_elected ? "" : "iif != @mesh ",
		words[family].header, resolver_anycast[family],
		words[family].header, address_string(&firewall->resolver));
}

/*
 * A client that has moved to another node leaves its connections' marks behind.
 * Their packets start at the elected gateway, and each passes them to the next
 * until they reach the one whose NAT knows them.
 */
static void print_strays(FILE *out, const struct gateway_firewall *firewall)
{
	chain_begin(out, firewall_family(firewall), "strays", "filter",
		    "prerouting", -90);
	print_accept_sources(out, firewall, "saddr");
	/* One may pass the right gateway on its way, and must not be relayed translated. */
	if (!firewall->is_elected)
		fprintf(out,
			"iif @mesh ct direction original ct status snat meta mark 0 meta mark set %#x\n",
			slot_mark(SLOT_NONE));
	fputs("ct status snat,dnat accept\nmeta l4proto != tcp accept\n"
	      "tcp flags & syn != 0 accept\nmeta mark != 0 accept\n",
	      out);
	if (!firewall->is_elected)
		fprintf(out,
			"iif @mesh accept\niifname != " TUNNEL
			" fib daddr oif @uplink meta mark set %#x accept\n",
			slot_mark(SLOT_ELECTED));
	fprintf(out, "fib daddr oif @uplink meta mark set %#x\n}\n",
		slot_mark(SLOT_NEXT));
}

void gateway_firewall_print_sharing(FILE *out, const void *context)
{
	const struct gateway_firewall *firewall = context;
	const struct host_routes *host = firewall->host;
	const uint32_t *uplinks = host_routes_uplinks(host);
	enum family family = firewall_family(firewall);

	nftable_print_mesh(out, firewall->interfaces);
	fputs("set uplink { type iface_index; elements = { ", out);
	for (size_t i = 0; i < NEXTHOP_LIMIT && uplinks[i]; i++)
		fprintf(out, "%u, ", uplinks[i]);
	fputs("}; }\n", out);

	chain_begin(out, family, "postrouting", "nat", "postrouting", 100);
	print_accept(out, "daddr", &host->mesh);
	print_accept_sources(out, firewall, "saddr");
	fputs("oif @uplink iif != 0 masquerade\n}\n", out);

	print_strays(out, firewall);
	/* Sent on from here, a stray packet would get its connection reset. */
	chain_begin(out, family, "forward", "filter", "forward", 0);
	print_accept_sources(out, firewall, "saddr");
	print_accept_sources(out, firewall, "daddr");
	fputs("ct status snat,dnat accept\n"
	      "iif @uplink iif != @mesh oif @mesh drop\n"
	      "iif @uplink iif != @mesh oifname " TUNNEL " drop\n",
	      out);
	print_accept(out, "daddr", &host->mesh);
	fputs("oif @uplink ct state invalid drop\n"
	      "oif @uplink tcp flags & syn == 0 drop\n}\n",
	      out);

	if (address_is_any(&firewall->resolver))
		return;
	print_dns(out, firewall, "prerouting");
	print_dns(out, firewall, "output");
}

/*
 * A connection's first packet follows the default route, whose next hop tells
 * which slot that is. The rest are marked with the slot. A connection that has
 * none began before the tunnel did, or at another node, and goes to the elected gateway.
 */
void gateway_firewall_print_steering(FILE *out, const void *context)
{
	const struct gateway_firewall *firewall = context;
	enum family family = firewall_family(firewall);

	nftable_print_mesh(out, firewall->interfaces);
	fprintf(out,
		"chain pinned {\n"
		"meta mark != 0 accept\n"
		"ct state established ct mark & %1$#x != 0 meta mark set ct mark & %1$#x accept\n}\n"
		"chain unpinned {\n"
		"ct state established meta mark set %2$#x accept\n"
		"tcp flags & syn == 0 meta mark set %2$#x accept\n}\n",
		FIB_MARK_MASK, slot_mark(SLOT_ELECTED));

	chain_begin(out, family, "prerouting", "filter", "prerouting", -140);
	fputs("iif @mesh accept\niifname " TUNNEL " accept\njump pinned\n"
	      "fib daddr oifname " TUNNEL " jump unpinned\n}\n",
	      out);

	chain_begin(out, family, "output", "route", "output", -140);
	fputs("jump pinned\noifname != " TUNNEL " accept\njump unpinned\n",
	      out);
	/* IPv6 chose the route before the source address. A new mark repeats that. */
	fprintf(out, "meta nfproto ipv6 meta mark set %#x\n}\n",
		slot_mark(SLOT_NONE));

	/* TCP cannot move, so it keeps its slot in case the gateway comes back. */
	chain_begin(out, family, "postrouting", "filter", "postrouting", -140);
	fputs("oifname != " TUNNEL " accept\ntcp flags & syn == 0 accept\n",
	      out);
	for (unsigned int slot = 1; slot <= SLOTS; slot++) {
		struct address hop = slot_next_hop(family, slot);

		fprintf(out,
			"rt %s nexthop %s ct mark set ct mark & %#x | %#x accept\n",
			words[family].header, address_string(&hop),
			~FIB_MARK_MASK, slot_mark(slot));
	}
	fputs("}\n", out);
}
