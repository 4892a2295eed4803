// SPDX-License-Identifier: GPL-2.0-only
/*
 * The bridge that is the clients' router. It has the same addresses at every node, so a
 * client does not notice a move. It also stands between any two clients, because one
 * that had learnt another's MAC address would lose it when either moved.
 */
#include <linux/if_link.h>

#include "lib/os/rtnetlink.h"
#include "lib/os/sysctl.h"
#include "marasctl/host/netdev.h"
#include "marasctl/serve/service.h"
#include "marasctl/util/field.h"
#include "marasd/linux/tunnel.h"

#define NFT_TABLE "inet maras_clients"
/* Leaves room for the headers of IPv6, TCP and a tunnel. */
#define CLIENT_MSS "1380"

static const uint8_t router_link_address[] = { 0x02, 'M', 'A', 'R', 'A', 'S' };

static const struct {
	const char *group;
	const char *name;
	int value;
	enum family family;
} settings[] = {
	{ "conf", "forwarding", 1, FAMILY_IPV4 },
	{ "conf", "send_redirects", 0, FAMILY_IPV4 },
	{ "conf", "proxy_arp", 1, FAMILY_IPV4 },
	{ "conf", "proxy_arp_pvlan", 1, FAMILY_IPV4 },
	{ "neigh", "proxy_delay", 0, FAMILY_IPV4 },
	/* Requests come from the router's address, even for this node's own packets. */
	{ "conf", "arp_announce", 2, FAMILY_IPV4 },
	/* A client that has just come still has a route to the node that it left. */
	{ "conf", "rp_filter", 2, FAMILY_IPV4 },
	{ "conf", "disable_ipv6", 0, FAMILY_IPV6 },
	{ "conf", "forwarding", 1, FAMILY_IPV6 },
	{ "conf", "accept_ra", 0, FAMILY_IPV6 },
	{ "conf", "addr_gen_mode", IN6_ADDR_GEN_MODE_NONE, FAMILY_IPV6 },
};

static int link_call(struct nl_msg *request, const char *action,
		     struct error *error)
{
	struct nl_sock *socket = netlink_open(NETLINK_ROUTE);
	int result = netlink_call(socket, request, action, error);

	nl_socket_free(socket);
	return result;
}

static int bridge_add(struct serve *serve, struct error *error)
{
	struct nl_msg *request = rtnetlink_link_request(
		RTM_NEWLINK, NLM_F_CREATE | NLM_F_EXCL, 0);
	struct nlattr *info;

	nla_put_string(request, IFLA_IFNAME, serve->bridge);
	nla_put(request, IFLA_ADDRESS, sizeof(router_link_address),
		router_link_address);
	info = nla_nest_start(request, IFLA_LINKINFO);
	nla_put_string(request, IFLA_INFO_KIND, "bridge");
	nla_nest_end(request, info);
	if (link_call(request, "make a bridge for the clients", error))
		return -1;
	serve->bridge_ifindex = (int)if_nametoindex(serve->bridge);
	return 0;
}

static int bridge_add_address(const struct serve *serve,
			      const struct prefix *address, struct error *error)
{
	int result = netdev_add_address(serve->bridge_ifindex, address);

	if (result)
		return error_set(error, "cannot give %s the address %s: %s",
				 serve->bridge,
				 address_string(&address->address),
				 netlink_strerror(result));
	return 0;
}

/* The daemon's own routes to clients lead into its tunnel, or into the mesh. */
static int bridge_check_prefix(const struct prefix *router, json_t *status,
			       struct error *error)
{
	struct prefix network = prefix_network(router), route;
	int ignored[MARAS_MAX_INTERFACES + 2] = { 0 };
	char other[IF_NAMESIZE];
	size_t count = 0;

	/* A missing interface has the number 0, which would end the list. */
	field_for_each(interface, status, "interfaces") {
		int ifindex =
			(int)if_nametoindex(field_text(interface, "name"));

		if (ifindex && count < MARAS_MAX_INTERFACES)
			ignored[count++] = ifindex;
	}
	ignored[count] = (int)if_nametoindex(TUNNEL_NAME);
	if (!if_indextoname(netdev_find_overlap(ignored, &network, network.bits,
						&route),
			    other))
		return 0;
	return error_set(
		error,
		"%s has a route to %s/%u, inside the clients' prefix, which follows from the mesh's; give the mesh another name or --prefix",
		other, address_string(&route.address), route.bits);
}

static int bridge_configure(const struct serve *serve, enum family family,
			    struct error *error)
{
	struct prefix link_local;

	for (size_t i = 0; i < sizeof(settings) / sizeof(*settings); i++) {
		struct string path = string_format(
			"net/ipv%c/%s/%s/%s", family == FAMILY_IPV4 ? '4' : '6',
			settings[i].group, serve->bridge, settings[i].name);

		if (settings[i].family == family &&
		    sysctl_write(path.text, settings[i].value))
			return error_set(error, "cannot set %s: %m", path.text);
	}
	prefix_parse(&link_local, "fe80::1/64");
	if (family == FAMILY_IPV6 &&
	    bridge_add_address(serve, &link_local, error))
		return -1;
	return bridge_add_address(serve, &serve->routers[family], error);
}

static struct string source_rule(const struct serve *serve, enum family family)
{
	struct prefix network = prefix_network(&serve->routers[family]);

	if (!network.bits)
		return (struct string){ "" };
	return string_format(
		"iifname %s %s saddr != { %s/%u, %s } drop\n", serve->bridge,
		family == FAMILY_IPV4 ? "ip" : "ip6",
		address_string(&network.address), network.bits,
		family == FAMILY_IPV4 ? "0.0.0.0" : "::, fe80::/10");
}

/* A client may not pose as a node. IPv6 has no sysctl against sending redirects. */
static int bridge_filter(const struct serve *serve, struct error *error)
{
	struct string rules = string_format(
		"table " NFT_TABLE " {\n"
		"chain prerouting {\n"
		"type filter hook prerouting priority raw\n%s%s}\n"
		"chain forward {\n"
		"type filter hook forward priority mangle\n"
		"iifname %s tcp flags syn tcp option maxseg size set " CLIENT_MSS
		"\n"
		"oifname %s tcp flags syn tcp option maxseg size set " CLIENT_MSS
		"\n}\n"
		"chain output {\n"
		"type filter hook output priority filter\n"
		"oifname %s icmpv6 type nd-redirect drop\n}\n}\n",
		source_rule(serve, FAMILY_IPV4).text,
		source_rule(serve, FAMILY_IPV6).text, serve->bridge,
		serve->bridge, serve->bridge);

	if (task_run(ARGV("nft", rules.text), error))
		return error_prefix(error, "cannot filter the clients: ");
	return 0;
}

int bridge_create(struct serve *serve, json_t *status, struct error *error)
{
	for (int family = 0; family < FAMILIES; family++)
		if (serve->routers[family].bits &&
		    bridge_check_prefix(&serve->routers[family], status, error))
			return -1;
	if (bridge_filter(serve, error) || bridge_add(serve, error))
		return -1;
	for (int family = 0; family < FAMILIES; family++)
		if (serve->routers[family].bits &&
		    bridge_configure(serve, family, error))
			return -1;
	return link_call(rtnetlink_up_request(serve->bridge_ifindex, true),
			 "bring the clients' bridge up", error);
}

void bridge_remove(const struct serve *serve)
{
	int ifindex = (int)if_nametoindex(serve->bridge);

	if (ifindex)
		link_call(rtnetlink_link_request(RTM_DELLINK, 0, ifindex),
			  "remove the bridge", NULL);
	task_run(ARGV("nft", "delete table " NFT_TABLE), NULL);
}

int bridge_attach(const struct serve *serve, const struct serve_port *port,
		  struct error *error)
{
	struct string action = string_format("bridge %s", port->name);
	struct nl_msg *request = rtnetlink_up_request(port->ifindex, true);
	struct nlattr *info, *data;

	nla_put_u32(request, IFLA_MASTER, serve->bridge_ifindex);
	if (link_call(request, action.text, error))
		return -1;
	request = rtnetlink_link_request(RTM_NEWLINK, 0, port->ifindex);
	info = nla_nest_start(request, IFLA_LINKINFO);
	data = nla_nest_start(request, IFLA_INFO_SLAVE_DATA);
	nla_put_u8(request, IFLA_BRPORT_ISOLATED, 1);
	nla_nest_end(request, data);
	nla_nest_end(request, info);
	return link_call(request, action.text, error);
}
