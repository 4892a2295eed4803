// SPDX-License-Identifier: GPL-2.0-only
/* What the module is asked over netlink. */

#include <linux/etherdevice.h>
#include <linux/if_arp.h>
#include <linux/module.h>
#include <linux/rtnetlink.h>

#include "interface.h"
#include "message.h"
#include "netlink.h"
#include "query.h"

#define DEFAULT_HOLD_MS 3000
#define DEFAULT_LINGER_MS 10000
#define DEFAULT_FLOW_DELAY_MS 100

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
	[MARAS_A_COPIES] = NLA_POLICY_EXACT_LEN(MARAS_CLASSES),
};

static int maras_parse_ms(struct genl_info *info, int type, u32 ms,
			  unsigned long *to)
{
	if (info->attrs[type])
		ms = nla_get_u32(info->attrs[type]);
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
	memset(&ones, 0xff, sizeof(ones));
	ipv6_addr_prefix(&prefix->address, &address, bits);
	ipv6_addr_prefix(&prefix->mask, &ones, bits);
	return ipv6 ? maras_check_ipv6_prefix(info, prefix) : 0;
}

static struct maras_interface *maras_parse_interface(struct maras_mesh *mesh,
						     struct nlattr **attrs)
{
	if (!attrs[MARAS_A_IFINDEX])
		return NULL;
	return maras_interface_by_index(mesh,
					nla_get_u32(attrs[MARAS_A_IFINDEX]));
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
	hop->weight = attrs[MARAS_A_WEIGHT] ?
			      nla_get_u32(attrs[MARAS_A_WEIGHT]) :
			      0;
	if (hop->weight > MARAS_MAX_WEIGHT) {
		NL_SET_ERR_MSG_ATTR(info->extack, nest,
				    "weight is above MARAS_MAX_WEIGHT");
		return -ERANGE;
	}
	return 0;
}

static int maras_parse_copies(struct genl_info *info, u32 *copies)
{
	const struct nlattr *attr = info->attrs[MARAS_A_COPIES];
	unsigned int i;

	*copies = 0;
	for (i = 0; i < MARAS_CLASSES; i++) {
		u32 count = attr ? ((const u8 *)nla_data(attr))[i] : 1;

		if (count > MARAS_COPIES_ALL) {
			NL_SET_ERR_MSG_ATTR(info->extack, attr,
					    "count is above MARAS_COPIES_ALL");
			return -ERANGE;
		}
		*copies |= count << i * MARAS_COPIES_BITS;
	}
	return 0;
}

static int maras_attach(struct genl_info *info)
{
	struct maras_settings settings = {};
	struct nlattr **attrs = info->attrs;

	if (attrs[MARAS_A_FEATURES])
		settings.features = nla_get_u32(attrs[MARAS_A_FEATURES]);
	if (attrs[MARAS_A_CONTROL_PORT])
		settings.control_port =
			htons(nla_get_u16(attrs[MARAS_A_CONTROL_PORT]));
	if (attrs[MARAS_A_MULTICAST_RATE])
		settings.multicast_rate =
			nla_get_u32(attrs[MARAS_A_MULTICAST_RATE]);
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
	return maras_mesh_attach(genl_info_net(info), info->snd_portid,
				 &settings);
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
	if (dev->type != ARPHRD_ETHER || dev->addr_len != ETH_ALEN) {
		GENL_SET_ERR_MSG(info, "device does not carry Ethernet frames");
		return -EMEDIUMTYPE;
	}
	return maras_interface_add_prefix(mesh, dev, &prefix);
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
	struct maras_interface *interface;
	const u8 *link_address = NULL;
	struct in6_addr address;
	u8 heard[ETH_ALEN];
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
	if (given)
		link_address = nla_data(given);
	else if (maras_heard_recall(&mesh->heard, interface->dev->ifindex,
				    &address, heard))
		link_address = heard;

	err = maras_neighbour_set(mesh, interface->dev, &address, link_address);
	if (!err)
		maras_hold_release(mesh);
	return err;
}

static int maras_del_neighbour(struct maras_mesh *mesh, struct genl_info *info)
{
	struct maras_neighbour *neighbour = maras_parse_neighbour(mesh,
								  info->attrs);

	if (!neighbour)
		return -ENOENT;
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
	u32 copies;

	if (maras_parse_key(info, &key) ||
	    GENL_REQ_ATTR_CHECK(info, MARAS_A_HOP))
		return -EINVAL;
	err = maras_parse_copies(info, &copies);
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
	err = maras_route_set(mesh, &key, hops, count, copies);
	if (!err)
		maras_hold_release(mesh);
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

/* For the commands by which an interface may come or go. */
static int maras_change_devices(struct sk_buff *request, struct genl_info *info)
{
	int err;

	rtnl_lock();
	err = maras_change(request, info);
	rtnl_unlock();
	return err;
}

#define CHANGE(command, how)                                              \
	{                                                                 \
		.cmd = (command), .doit = (how), .flags = GENL_ADMIN_PERM \
	}

static const struct genl_small_ops maras_ops[] = {
	{ .cmd = MARAS_CMD_GET_MESH, .doit = maras_query_mesh },
	{ .cmd = MARAS_CMD_GET_NEIGHBOUR, .dumpit = maras_query_neighbours },
	{ .cmd = MARAS_CMD_GET_ROUTE, .dumpit = maras_query_routes },
	CHANGE(MARAS_CMD_ATTACH, maras_change_devices),
	CHANGE(MARAS_CMD_DETACH, maras_change_devices),
	CHANGE(MARAS_CMD_SET_INTERFACE, maras_change_devices),
	CHANGE(MARAS_CMD_DEL_INTERFACE, maras_change_devices),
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

int __init maras_netlink_init(void)
{
	return genl_register_family(&maras_family);
}

void maras_netlink_exit(void)
{
	genl_unregister_family(&maras_family);
}
