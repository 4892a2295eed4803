// SPDX-License-Identifier: GPL-2.0-only
/* The netlink requests that change nothing, and that anyone may make. */

#include <net/sock.h>

#include "message.h"
#include "netlink.h"
#include "query.h"

int maras_query_mesh(struct sk_buff *request, struct genl_info *info)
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

static int maras_dump_one(struct sk_buff *msg, struct netlink_callback *cb,
			  u8 command, struct list_head *node)
{
	void *header = genlmsg_put(msg, NETLINK_CB(cb->skb).portid,
				   cb->nlh->nlmsg_seq, &maras_family,
				   NLM_F_MULTI, command);
	int err;

	if (!header)
		return -EMSGSIZE;
	if (command == MARAS_CMD_GET_ROUTE)
		err = maras_put_route(msg, list_entry(node, struct maras_route,
						      node));
	else
		err = maras_put_neighbour(
			msg, list_entry(node, struct maras_neighbour, node));
	if (err)
		genlmsg_cancel(msg, header);
	else
		genlmsg_end(msg, header);
	return err;
}

/* Goes on by position, so a deletion between two parts can hide an entry. */
static int maras_dump(struct sk_buff *msg, struct netlink_callback *cb,
		      u8 command)
{
	struct list_head *list, *node;
	struct maras_mesh *mesh;
	long position = 0;

	mutex_lock(&maras_mutex);
	mesh = maras_mesh_of(sock_net(cb->skb->sk));
	if (!mesh)
		goto out;
	list = command == MARAS_CMD_GET_ROUTE ? &mesh->route_list :
						&mesh->neighbours;
	list_for_each(node, list) {
		if (position >= cb->args[0] &&
		    maras_dump_one(msg, cb, command, node))
			break;
		position++;
	}
	cb->args[0] = position;
out:
	mutex_unlock(&maras_mutex);
	return msg->len;
}

int maras_query_neighbours(struct sk_buff *msg, struct netlink_callback *cb)
{
	return maras_dump(msg, cb, MARAS_CMD_GET_NEIGHBOUR);
}

int maras_query_routes(struct sk_buff *msg, struct netlink_callback *cb)
{
	return maras_dump(msg, cb, MARAS_CMD_GET_ROUTE);
}
