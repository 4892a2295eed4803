// SPDX-License-Identifier: GPL-2.0-only
/* What the module is asked over netlink. */

#include <linux/etherdevice.h>
#include <linux/inetdevice.h>
#include <linux/module.h>

#include "interface.h"
#include "message.h"
#include "netlink.h"
#include "query.h"

#define DEFAULT_HOLD_MS 3000
#define DEFAULT_LINGER_MS 10000
#define DEFAULT_FLOW_DELAY_MS 100

#define POLICY_ADDRESS NLA_POLICY_EXACT_LEN(sizeof(__be32))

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
	[MARAS_A_PREFIX_LENGTH] = NLA_POLICY_MAX(NLA_U8, 32),
	[MARAS_A_LINK_ADDRESS] = NLA_POLICY_ETH_ADDR,
	[MARAS_A_DESTINATION] = POLICY_ADDRESS,
	[MARAS_A_SOURCE] = POLICY_ADDRESS,
	[MARAS_A_HOP] = NLA_POLICY_NESTED(maras_hop_policy),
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

static int maras_parse_key(struct genl_info *info, struct maras_key *key)
{
	struct nlattr *source = info->attrs[MARAS_A_SOURCE];

	if (GENL_REQ_ATTR_CHECK(info, MARAS_A_DESTINATION))
		return -EINVAL;
	key->destination = nla_get_in_addr(info->attrs[MARAS_A_DESTINATION]);
	key->source = source ? nla_get_in_addr(source) : 0;
	return 0;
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

	if (!interface || !attrs[MARAS_A_ADDRESS])
		return NULL;
	return maras_neighbour_find(interface->dev,
				    nla_get_in_addr(attrs[MARAS_A_ADDRESS]));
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

static int maras_attach(struct genl_info *info)
{
	struct maras_settings settings = {};
	struct nlattr **attrs = info->attrs;

	if (attrs[MARAS_A_FEATURES])
		settings.features = nla_get_u32(attrs[MARAS_A_FEATURES]);
	if (attrs[MARAS_A_CONTROL_PORT])
		settings.control_port =
			htons(nla_get_u16(attrs[MARAS_A_CONTROL_PORT]));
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
	struct nlattr **attrs = info->attrs;
	struct net_device *dev;
	__be32 prefix, mask;
	int err;

	if (GENL_REQ_ATTR_CHECK(info, MARAS_A_IFINDEX) ||
	    GENL_REQ_ATTR_CHECK(info, MARAS_A_ADDRESS) ||
	    GENL_REQ_ATTR_CHECK(info, MARAS_A_PREFIX_LENGTH))
		return -EINVAL;
	prefix = nla_get_in_addr(attrs[MARAS_A_ADDRESS]);
	mask = inet_make_mask(nla_get_u8(attrs[MARAS_A_PREFIX_LENGTH]));

	dev = dev_get_by_index(mesh->net, nla_get_u32(attrs[MARAS_A_IFINDEX]));
	if (!dev)
		return -ENODEV;
	if (dev->type == ARPHRD_ETHER && dev->addr_len == ETH_ALEN) {
		err = maras_interface_set(mesh, dev, prefix, mask);
	} else {
		GENL_SET_ERR_MSG(info, "device does not carry Ethernet frames");
		err = -EMEDIUMTYPE;
	}
	dev_put(dev);
	return err;
}

static int maras_del_interface(struct maras_mesh *mesh, struct genl_info *info)
{
	struct maras_interface *interface = maras_parse_interface(mesh,
								  info->attrs);

	if (!interface)
		return -ENODEV;
	maras_interface_delete(mesh, interface);
	return 0;
}

static int maras_set_neighbour(struct maras_mesh *mesh, struct genl_info *info)
{
	struct nlattr *given = info->attrs[MARAS_A_LINK_ADDRESS];
	struct maras_interface *interface;
	const u8 *link_address = NULL;
	u8 heard[ETH_ALEN];
	__be32 address;
	int err;

	if (GENL_REQ_ATTR_CHECK(info, MARAS_A_ADDRESS))
		return -EINVAL;
	address = nla_get_in_addr(info->attrs[MARAS_A_ADDRESS]);
	interface = maras_parse_interface(mesh, info->attrs);
	if (!interface)
		return -ENODEV;

	if (given && !is_valid_ether_addr(nla_data(given)))
		return -EADDRNOTAVAIL;
	if (given)
		link_address = nla_data(given);
	else if (maras_heard_recall(&mesh->heard, interface->dev->ifindex,
				    address, heard))
		link_address = heard;

	err = maras_neighbour_set(mesh, interface->dev, address, link_address);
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

	if (maras_parse_key(info, &key) ||
	    GENL_REQ_ATTR_CHECK(info, MARAS_A_HOP))
		return -EINVAL;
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
	err = maras_route_set(mesh, key, hops, count);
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
	route = maras_route_find(mesh, key);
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
	maras_hold_reject(mesh, key);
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

#define CHANGE(command)                                 \
	{                                               \
		.cmd = (command), .doit = maras_change, \
		.flags = GENL_ADMIN_PERM                \
	}

static const struct genl_small_ops maras_ops[] = {
	{ .cmd = MARAS_CMD_GET_MESH, .doit = maras_query_mesh },
	{ .cmd = MARAS_CMD_GET_NEIGHBOUR, .dumpit = maras_query_neighbours },
	{ .cmd = MARAS_CMD_GET_ROUTE, .dumpit = maras_query_routes },
	CHANGE(MARAS_CMD_ATTACH),
	CHANGE(MARAS_CMD_DETACH),
	CHANGE(MARAS_CMD_SET_INTERFACE),
	CHANGE(MARAS_CMD_DEL_INTERFACE),
	CHANGE(MARAS_CMD_SET_NEIGHBOUR),
	CHANGE(MARAS_CMD_DEL_NEIGHBOUR),
	CHANGE(MARAS_CMD_SET_ROUTE),
	CHANGE(MARAS_CMD_DEL_ROUTE),
	CHANGE(MARAS_CMD_REJECT),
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
