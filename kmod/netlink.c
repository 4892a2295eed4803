// SPDX-License-Identifier: GPL-2.0-only
/* Handles the requests of the generic netlink family. */

#include <linux/etherdevice.h>
#include <linux/if_arp.h>
#include <linux/module.h>
#include <linux/rtnetlink.h>

#include "dump.h"
#include "forward.h"
#include "hold.h"
#include "interface.h"
#include "message.h"
#include "netlink.h"
#include "netns.h"
#include "watchdog.h"

#define DEFAULT_HOLD_MS 3000
#define DEFAULT_LINGER_MS 10000
#define DEFAULT_FLOW_DELAY_MS 100
#define DEFAULT_FLOWLET_GAP_MS 20

#define IPV4_MAPPED_BITS 96

static int maras_check_address(const struct nlattr *attr,
			       struct netlink_ext_ack *extack)
{
	if (nla_len(attr) == sizeof(__be32) ||
	    nla_len(attr) == sizeof(struct in6_addr))
		return 0;
	NL_SET_ERR_MSG_ATTR(extack, attr, "an address has 4 or 16 bytes");
	return -ERANGE;
}

#define POLICY_ADDRESS NLA_POLICY_VALIDATE_FN(NLA_BINARY, maras_check_address)

/* The ranges of NLA_POLICY_MAX() end at S16_MAX, so some are checked below. */
static const struct nla_policy maras_hop_policy[MARAS_A_MAX + 1] = {
	[MARAS_A_IFINDEX] = { .type = NLA_U32 },
	[MARAS_A_ADDRESS] = POLICY_ADDRESS,
	[MARAS_A_WEIGHT] = { .type = NLA_U32 },
};

static const struct nla_policy maras_policy[MARAS_A_MAX + 1] = {
	[MARAS_A_FEATURES] = NLA_POLICY_MASK(NLA_U32, MARAS_FEATURES),
	[MARAS_A_CONTROL_PORT] = { .type = NLA_U16 },
	[MARAS_A_HOLD_MS] = { .type = NLA_U32 },
	[MARAS_A_LINGER_MS] = { .type = NLA_U32 },
	[MARAS_A_FLOW_DELAY_MS] = { .type = NLA_U32 },
	[MARAS_A_FLOW_SAMPLE_MS] = { .type = NLA_U32 },
	[MARAS_A_IFINDEX] = { .type = NLA_U32 },
	[MARAS_A_ADDRESS] = POLICY_ADDRESS,
	[MARAS_A_PREFIX_LENGTH] = NLA_POLICY_MAX(NLA_U8, 128),
	[MARAS_A_LINK_ADDRESS] = NLA_POLICY_ETH_ADDR,
	[MARAS_A_DESTINATION] = POLICY_ADDRESS,
	[MARAS_A_SOURCE] = POLICY_ADDRESS,
	[MARAS_A_HOP] = NLA_POLICY_NESTED(maras_hop_policy),
	[MARAS_A_MULTICAST_RATE] = { .type = NLA_U32 },
	[MARAS_A_REPLICAS] = NLA_POLICY_EXACT_LEN(MARAS_CLASSES),
	[MARAS_A_MTU] = { .type = NLA_U32 },
	[MARAS_A_TAKE_OVER] = { .type = NLA_FLAG },
	[MARAS_A_LINK_STATE] = NLA_POLICY_MAX(NLA_U8, MARAS_LINK_CONGESTED),
	[MARAS_A_FLOWLET_GAP_MS] = NLA_POLICY_MAX(NLA_U32,
						  MARAS_MAX_FLOWLET_GAP_MS),
};

static u32 maras_u32_or(const struct nlattr *attr, u32 fallback)
{
	return attr ? nla_get_u32(attr) : fallback;
}

static int maras_parse_ms(struct genl_info *info, int type, u32 ms,
			  unsigned long *to)
{
	ms = maras_u32_or(info->attrs[type], ms);
	if (ms > MARAS_MAX_DELAY_MS) {
		NL_SET_ERR_MSG_ATTR(info->extack, info->attrs[type],
				    "time is above MARAS_MAX_DELAY_MS");
		return -ERANGE;
	}
	*to = msecs_to_jiffies(ms);
	return 0;
}

static struct in6_addr maras_parse_address(const struct nlattr *attr)
{
	struct in6_addr address;

	if (nla_len(attr) == sizeof(address))
		return nla_get_in6_addr(attr);
	ipv6_addr_set_v4mapped(nla_get_in_addr(attr), &address);
	return address;
}

static int maras_parse_key(struct genl_info *info, struct maras_key *key)
{
	struct nlattr *source = info->attrs[MARAS_A_SOURCE];

	if (GENL_REQ_ATTR_CHECK(info, MARAS_A_DESTINATION))
		return -EINVAL;
	*key = (struct maras_key){ .destination = maras_parse_address(
					   info->attrs[MARAS_A_DESTINATION]) };
	if (source && memchr_inv(nla_data(source), 0, nla_len(source)))
		key->source = maras_parse_address(source);
	return 0;
}

static int maras_check_ipv6_prefix(struct genl_info *info,
				   const struct maras_prefix *prefix)
{
	struct in6_addr ipv4;

	if (!IS_ENABLED(CONFIG_IPV6)) {
		GENL_SET_ERR_MSG(info, "this kernel has no IPv6");
		return -EAFNOSUPPORT;
	}
	ipv6_addr_set_v4mapped(0, &ipv4);
	if (maras_prefix_covers(prefix, &ipv4) ||
	    !maras_address_is_ipv6(&prefix->address)) {
		GENL_SET_ERR_MSG(info, "prefix overlaps ::ffff:0:0/96");
		return -EADDRNOTAVAIL;
	}
	return 0;
}

static int maras_parse_prefix(struct genl_info *info,
			      struct maras_prefix *prefix)
{
	struct nlattr *given = info->attrs[MARAS_A_ADDRESS];
	struct in6_addr address, ones;
	unsigned int bits;
	bool ipv6;

	if (GENL_REQ_ATTR_CHECK(info, MARAS_A_ADDRESS) ||
	    GENL_REQ_ATTR_CHECK(info, MARAS_A_PREFIX_LENGTH))
		return -EINVAL;
	bits = nla_get_u8(info->attrs[MARAS_A_PREFIX_LENGTH]);
	if (bits > nla_len(given) * BITS_PER_BYTE) {
		GENL_SET_ERR_MSG(info, "prefix is longer than its address");
		return -ERANGE;
	}
	ipv6 = nla_len(given) == sizeof(address);
	if (!ipv6)
		bits += IPV4_MAPPED_BITS;
	address = maras_parse_address(given);
	prefix->is_stale = false;
	memset(&ones, 0xff, sizeof(ones));
	ipv6_addr_prefix(&prefix->address, &address, bits);
	ipv6_addr_prefix(&prefix->mask, &ones, bits);
	return ipv6 ? maras_check_ipv6_prefix(info, prefix) : 0;
}

static struct maras_interface *maras_parse_interface(struct maras_mesh *mesh,
						     struct nlattr **attrs)
{
	return maras_interface_by_index(
		mesh, maras_u32_or(attrs[MARAS_A_IFINDEX], 0));
}

static struct maras_neighbour *maras_parse_neighbour(struct maras_mesh *mesh,
						     struct nlattr **attrs)
{
	struct maras_interface *interface = maras_parse_interface(mesh, attrs);
	struct in6_addr address;

	if (!interface || !attrs[MARAS_A_ADDRESS])
		return NULL;
	address = maras_parse_address(attrs[MARAS_A_ADDRESS]);
	return maras_neighbour_find(interface->dev, &address);
}

static int maras_parse_hop(struct maras_mesh *mesh, struct genl_info *info,
			   const struct nlattr *nest, struct maras_hop *hop)
{
	struct nlattr *attrs[MARAS_A_MAX + 1];
	int err;

	err = nla_parse_nested(attrs, MARAS_A_MAX, nest, maras_hop_policy,
			       info->extack);
	if (err)
		return err;
	hop->neighbour = maras_parse_neighbour(mesh, attrs);
	if (!hop->neighbour) {
		NL_SET_ERR_MSG_ATTR(info->extack, nest, "no such neighbour");
		return -ENOENT;
	}
	hop->weight = maras_u32_or(attrs[MARAS_A_WEIGHT], 0);
	if (hop->weight > MARAS_MAX_WEIGHT) {
		NL_SET_ERR_MSG_ATTR(info->extack, nest,
				    "weight is above MARAS_MAX_WEIGHT");
		return -ERANGE;
	}
	return 0;
}

static int maras_parse_replicas(struct genl_info *info, u32 *replicas)
{
	const struct nlattr *attr = info->attrs[MARAS_A_REPLICAS];
	unsigned int i;

	*replicas = 0;
	for (i = 0; i < MARAS_CLASSES; i++) {
		u32 count = attr ? ((const u8 *)nla_data(attr))[i] : 1;

		if (count > MARAS_REPLICAS_ALL) {
			NL_SET_ERR_MSG_ATTR(
				info->extack, attr,
				"count is above MARAS_REPLICAS_ALL");
			return -ERANGE;
		}
		*replicas |= count << i * MARAS_REPLICAS_BITS;
	}
	return 0;
}

static int maras_attach(struct genl_info *info)
{
	struct nlattr **attrs = info->attrs;
	struct maras_settings settings = {
		.features = maras_u32_or(attrs[MARAS_A_FEATURES], 0),
		.multicast_rate = maras_u32_or(attrs[MARAS_A_MULTICAST_RATE],
					       0),
		.flowlet_gap = msecs_to_jiffies(maras_u32_or(
			attrs[MARAS_A_FLOWLET_GAP_MS], DEFAULT_FLOWLET_GAP_MS)),
	};

	if (attrs[MARAS_A_CONTROL_PORT])
		settings.control_port =
			htons(nla_get_u16(attrs[MARAS_A_CONTROL_PORT]));
	if (settings.multicast_rate > MARAS_MAX_MULTICAST_RATE) {
		GENL_SET_ERR_MSG(info,
				 "rate is above MARAS_MAX_MULTICAST_RATE");
		return -ERANGE;
	}
	if (maras_parse_ms(info, MARAS_A_HOLD_MS, DEFAULT_HOLD_MS,
			   &settings.hold) ||
	    maras_parse_ms(info, MARAS_A_LINGER_MS, DEFAULT_LINGER_MS,
			   &settings.linger) ||
	    maras_parse_ms(info, MARAS_A_FLOW_DELAY_MS, DEFAULT_FLOW_DELAY_MS,
			   &settings.flow_delay) ||
	    maras_parse_ms(info, MARAS_A_FLOW_SAMPLE_MS, 0,
			   &settings.flow_sample))
		return -ERANGE;
	if (attrs[MARAS_A_TAKE_OVER])
		return maras_mesh_take_over(genl_info_net(info),
					    info->snd_portid, &settings);
	return maras_mesh_attach(genl_info_net(info), &maras_family,
				 info->snd_portid, &settings);
}

static int maras_set_interface(struct maras_mesh *mesh, struct genl_info *info)
{
	struct maras_prefix prefix;
	struct net_device *dev;
	int err;

	if (GENL_REQ_ATTR_CHECK(info, MARAS_A_IFINDEX))
		return -EINVAL;
	err = maras_parse_prefix(info, &prefix);
	if (err)
		return err;
	dev = __dev_get_by_index(mesh->net,
				 nla_get_u32(info->attrs[MARAS_A_IFINDEX]));
	if (!dev)
		return -ENODEV;
	if (maras_is_ethernet(dev) ? dev->addr_len != ETH_ALEN :
				     !maras_is_tunnel(dev)) {
		GENL_SET_ERR_MSG(info,
				 "device is not Ethernet or point-to-point");
		return -EMEDIUMTYPE;
	}
	err = maras_interface_add_prefix(mesh, dev, &prefix);
	if (err == -ENOSPC)
		GENL_SET_ERR_MSG(info, "too many interfaces or prefixes");
	return err;
}

static int maras_del_interface(struct maras_mesh *mesh, struct genl_info *info)
{
	struct nlattr **attrs = info->attrs;
	struct maras_interface *interface = maras_parse_interface(mesh, attrs);
	struct maras_prefix prefix;

	if (!interface)
		return -ENODEV;
	if (attrs[MARAS_A_ADDRESS] || attrs[MARAS_A_PREFIX_LENGTH])
		return maras_parse_prefix(info, &prefix) ?:
			       maras_interface_delete_prefix(mesh, interface,
							     &prefix);
	maras_interface_delete(mesh, interface);
	return 0;
}

static int maras_set_neighbour(struct maras_mesh *mesh, struct genl_info *info)
{
	struct nlattr *given = info->attrs[MARAS_A_LINK_ADDRESS];
	struct nlattr *state = info->attrs[MARAS_A_LINK_STATE];
	struct nlattr *mtu = info->attrs[MARAS_A_MTU];
	struct maras_neighbour *neighbour;
	struct maras_interface *interface;
	const u8 *link_address = NULL;
	struct in6_addr address;
	u8 cached[ETH_ALEN];
	int err;

	if (GENL_REQ_ATTR_CHECK(info, MARAS_A_ADDRESS))
		return -EINVAL;
	address = maras_parse_address(info->attrs[MARAS_A_ADDRESS]);
	interface = maras_parse_interface(mesh, info->attrs);
	if (!interface)
		return -ENODEV;
	if (!maras_interface_serves(interface,
				    maras_address_is_ipv6(&address))) {
		GENL_SET_ERR_MSG(info,
				 "interface has no prefix of that family");
		return -EAFNOSUPPORT;
	}

	if (given && !is_valid_ether_addr(nla_data(given)))
		return -EADDRNOTAVAIL;
	if (!maras_is_ethernet(interface->dev))
		link_address = maras_tunnel_peer;
	else if (given)
		link_address = nla_data(given);
	else if (maras_lladdr_lookup(&mesh->lladdrs, interface->dev->ifindex,
				     &address, cached))
		link_address = cached;

	err = maras_neighbour_set(mesh, interface->dev, &address, link_address);
	if (err == -ENOSPC)
		GENL_SET_ERR_MSG(info, "the neighbour table is full");
	if (err)
		return err;
	neighbour = maras_neighbour_find(interface->dev, &address);
	if (mtu)
		maras_neighbour_set_mtu(neighbour, nla_get_u32(mtu));
	/* Under MARAS_F_RESEND, only a verdict changes the state of a link. */
	if (state || !maras_has(mesh, MARAS_F_RESEND))
		maras_watchdog_verdict(neighbour, state ? nla_get_u8(state) :
							  MARAS_LINK_REACHABLE);
	maras_forward_held(mesh);
	return 0;
}

static int maras_del_neighbour(struct maras_mesh *mesh, struct genl_info *info)
{
	struct maras_neighbour *neighbour = maras_parse_neighbour(mesh,
								  info->attrs);

	if (!neighbour)
		return -ENOENT;
	if (neighbour->is_inherited)
		neighbour->is_stale = true;
	else
		maras_neighbour_delete(neighbour);
	return 0;
}

static int maras_set_route(struct maras_mesh *mesh, struct genl_info *info)
{
	struct maras_hop hops[MARAS_MAX_HOPS];
	unsigned int count = 0;
	struct maras_key key;
	struct nlattr *attr;
	int err, rest;
	u32 replicas;

	if (maras_parse_key(info, &key) ||
	    GENL_REQ_ATTR_CHECK(info, MARAS_A_HOP))
		return -EINVAL;
	err = maras_parse_replicas(info, &replicas);
	if (err)
		return err;
	nlmsg_for_each_attr(attr, info->nlhdr, GENL_HDRLEN, rest) {
		if (nla_type(attr) != MARAS_A_HOP)
			continue;
		if (count == MARAS_MAX_HOPS) {
			GENL_SET_ERR_MSG(info, "more than MARAS_MAX_HOPS hops");
			return -E2BIG;
		}
		err = maras_parse_hop(mesh, info, attr, &hops[count++]);
		if (err)
			return err;
	}
	err = maras_route_set(mesh, &key, hops, count, replicas);
	if (err == -ENOSPC)
		GENL_SET_ERR_MSG(info, "the route table is full");
	if (!err)
		maras_forward_held(mesh);
	return err;
}

static int maras_del_route(struct maras_mesh *mesh, struct genl_info *info)
{
	struct maras_route *route;
	struct maras_key key;

	if (maras_parse_key(info, &key))
		return -EINVAL;
	route = maras_route_find(mesh, &key);
	if (!route)
		return -ENOENT;
	maras_route_delete(mesh, route);
	return 0;
}

static int maras_reject(struct maras_mesh *mesh, struct genl_info *info)
{
	struct maras_key key;

	if (maras_parse_key(info, &key))
		return -EINVAL;
	maras_hold_reject(mesh, &key);
	return 0;
}

static int maras_change_locked(struct genl_info *info)
{
	struct maras_mesh *mesh = maras_mesh_of(genl_info_net(info));

	lockdep_assert_held(&maras_mutex);
	if (info->genlhdr->cmd == MARAS_CMD_ATTACH)
		return maras_attach(info);
	if (!mesh) {
		GENL_SET_ERR_MSG(info, "no daemon has attached");
		return -ENOTCONN;
	}
	switch (info->genlhdr->cmd) {
	case MARAS_CMD_DETACH:
		maras_mesh_detach(mesh->net);
		return 0;
	case MARAS_CMD_SET_INTERFACE:
		return maras_set_interface(mesh, info);
	case MARAS_CMD_DEL_INTERFACE:
		return maras_del_interface(mesh, info);
	case MARAS_CMD_SET_NEIGHBOUR:
		return maras_set_neighbour(mesh, info);
	case MARAS_CMD_DEL_NEIGHBOUR:
		return maras_del_neighbour(mesh, info);
	case MARAS_CMD_SET_ROUTE:
		return maras_set_route(mesh, info);
	case MARAS_CMD_DEL_ROUTE:
		return maras_del_route(mesh, info);
	case MARAS_CMD_REJECT:
		return maras_reject(mesh, info);
	}
	return -EOPNOTSUPP;
}

static int maras_change(struct sk_buff *request, struct genl_info *info)
{
	int err;

	mutex_lock(&maras_mutex);
	err = maras_change_locked(info);
	mutex_unlock(&maras_mutex);
	return err;
}

/* A command that may add or remove an interface needs the RTNL too. */
static int maras_change_rtnl(struct sk_buff *request, struct genl_info *info)
{
	int err;

	rtnl_lock();
	maras_lock_interfaces();
	err = maras_change_locked(info);
	maras_unlock_interfaces();
	rtnl_unlock();
	return err;
}

static int maras_get_mesh(struct sk_buff *request, struct genl_info *info)
{
	struct sk_buff *msg = genlmsg_new(GENLMSG_DEFAULT_SIZE, GFP_KERNEL);
	void *header;
	int err;

	if (!msg)
		return -ENOMEM;
	header = genlmsg_put_reply(msg, info, &maras_family, 0,
				   MARAS_CMD_GET_MESH);
	mutex_lock(&maras_mutex);
	err = header ? maras_put_mesh(msg, maras_mesh_of(genl_info_net(info))) :
		       -EMSGSIZE;
	mutex_unlock(&maras_mutex);
	if (err) {
		nlmsg_free(msg);
		return err;
	}
	genlmsg_end(msg, header);
	return genlmsg_reply(msg, info);
}

/* clang-format off */
#define CHANGE(command, handler) \
	{ .cmd = (command), .doit = (handler), .flags = GENL_ADMIN_PERM }
/* clang-format on */

static const struct genl_small_ops maras_ops[] = {
	{ .cmd = MARAS_CMD_GET_MESH, .doit = maras_get_mesh },
	{ .cmd = MARAS_CMD_GET_NEIGHBOUR, .dumpit = maras_dump },
	{ .cmd = MARAS_CMD_GET_ROUTE, .dumpit = maras_dump },
	{ .cmd = MARAS_CMD_GET_TRAFFIC, .dumpit = maras_dump },
	CHANGE(MARAS_CMD_ATTACH, maras_change_rtnl),
	CHANGE(MARAS_CMD_DETACH, maras_change_rtnl),
	CHANGE(MARAS_CMD_SET_INTERFACE, maras_change_rtnl),
	CHANGE(MARAS_CMD_DEL_INTERFACE, maras_change_rtnl),
	CHANGE(MARAS_CMD_SET_NEIGHBOUR, maras_change),
	CHANGE(MARAS_CMD_DEL_NEIGHBOUR, maras_change),
	CHANGE(MARAS_CMD_SET_ROUTE, maras_change),
	CHANGE(MARAS_CMD_DEL_ROUTE, maras_change),
	CHANGE(MARAS_CMD_REJECT, maras_change),
};

struct genl_family maras_family __ro_after_init = {
	.name = MARAS_GENL_NAME,
	.version = MARAS_GENL_VERSION,
	.maxattr = MARAS_A_MAX,
	.policy = maras_policy,
	.netnsok = true,
	.parallel_ops = true,
	.module = THIS_MODULE,
	.small_ops = maras_ops,
	.n_small_ops = ARRAY_SIZE(maras_ops),
};
