// SPDX-License-Identifier: GPL-2.0-only
/* Verifies the MACs of received packets. peer.c checks them for replay. */
#include "marasd/auth/auth.h"

#include <sodium.h>
#include <sys/param.h>

#include "marasd/core/input.h"

/* Each refused sender is logged this often, and only so many as are kept. */
#define WARNING_INTERVAL_MS 600000

void auth_set_keys(struct node *node, const struct keyring *keyring)
{
	struct auth *auth = node->auth;
	bool was_off = !auth->keyring.count, lost_one = false;
	struct neighbour *neighbour;
	struct peer *peer;

	for (size_t i = 0; i < auth->keyring.count; i++)
		lost_one |= !keyring_has(keyring, auth->keyring.keys[i]);
	/* The bits name places in the keyring. */
	if (memcmp(&auth->keyring, keyring, sizeof(*keyring)) != 0)
		table_for_each(peer, &auth->peers)
			peer->keys = 0;
	auth->keyring = *keyring;
	if (was_off)
		auth_renew(node);
	/* What was authenticated with a withdrawn key can no longer be trusted. */
	if ((was_off && keyring->count) || lost_one)
		peers_reset(node);
	if (keyring->count)
		return;
	table_for_each(neighbour, &node->neighbours)
		memset(neighbour->link_address, 0, LINK_ADDRESS_LENGTH);
}

void auth_set_optional(struct node *node, bool is_optional)
{
	node->auth->is_optional = is_optional;
}

void auth_clear(struct node *node)
{
	peers_reset(node);
	sodium_memzero(&node->auth->keyring, sizeof(node->auth->keyring));
}

static void refusal_warn(struct node *node, struct refusal *refusal)
{
	static const char *const reasons[NODE_COUNTERS] = {
		[NODE_WRONG_KEY] =
			"its key is not this node's; give both the same key file",
		[NODE_UNAUTHENTICATED] =
			"it has no key; give it this node's with --key-file",
		[NODE_KEY_NEEDED] =
			"it has a key and this node has none; give this node the same with --key-file",
	};
	int64_t *full_ms = &node->auth->warnings_ms;

	if (node->now_ms < refusal->warn_ms ||
	    *full_ms >= node->now_ms + WARNING_INTERVAL_MS)
		return;
	*full_ms = MAX(*full_ms, node->now_ms) +
		   WARNING_INTERVAL_MS / AUTH_REFUSAL_LIMIT;
	refusal->warn_ms = node->now_ms + WARNING_INTERVAL_MS;
	node_warn(node, "ignoring %s: %s", address_string(&refusal->address),
		  reasons[refusal->reason]);
}

/* Its entry, or else a new one in the place of the oldest. */
static struct refusal *refusal_find(struct auth *auth,
				    const struct neighbour_key *from,
				    enum node_counter reason)
{
	struct refusal *oldest = auth->refusals;

	for (size_t i = 0; i < AUTH_REFUSAL_LIMIT; i++) {
		struct refusal *refusal = &auth->refusals[i];

		if (address_equal(&refusal->address, &from->address) &&
		    refusal->ifindex == from->ifindex &&
		    refusal->reason == reason)
			return refusal;
		if (refusal->heard_ms < oldest->heard_ms)
			oldest = refusal;
	}
	*oldest = (struct refusal){ from->address, from->ifindex, reason, 0,
				    0 };
	return oldest;
}

/*
 * A reactive protocol may never send anything, and the refused node could then
 * not tell why it has no route. So a notice is sent, but never in reply to one.
 */
static void auth_refuse(struct node *node, const struct neighbour_key *from,
			enum node_counter reason, bool is_notice)
{
	struct refusal *refusal = refusal_find(node->auth, from, reason);

	node_count(node, reason);
	refusal->heard_ms = node->now_ms;
	refusal_warn(node, refusal);
	if (is_notice || node->now_ms < node->auth->notice_ms)
		return;
	node->auth->notice_ms = node->now_ms + AUTH_NOTICE_INTERVAL_MS;
	auth_send_mac_tlv(node, NULL,
			  &(struct mac_tlv){ .flags = MAC_TLV_NOTICE });
}

static bool is_well_formed(const struct node *node,
			   const struct datagram *datagram)
{
	struct span messages;

	if (auth_framing(node, datagram) == MAC_FRAMING_RFC3561)
		return node->setup.protocol->check_datagram(node->state,
							    datagram);
	return packet_open(datagram->bytes, datagram->length, &messages);
}

static void auth_receive_plain(struct node *node,
			       const struct neighbour_key *from,
			       const struct datagram *datagram)
{
	if (peer_has_just_sent_mac(node, from))
		return;
	if (auth_accepts_plain(node->auth))
		node_dispatch(node, from, datagram);
	else if (is_well_formed(node, datagram))
		auth_refuse(node, from, NODE_UNAUTHENTICATED, false);
	else
		node_count(node, NODE_MALFORMED);
}

bool auth_is_genuine(const struct node *node, const struct neighbour_key *from,
		     const struct datagram *broadcast)
{
	const struct keyring *keyring = &node->auth->keyring;
	struct pseudo_header pseudo_header = {
		.framing = auth_framing(node, broadcast), .from = from->address
	};
	struct mac_tlv_layout layout;
	struct mac_tlv mac_tlv;

	return auth_accepts_plain(node->auth) ||
	       (mac_tlv_read(&mac_tlv, &layout, &pseudo_header, broadcast) &&
		mac_tlv_verify(&layout, &pseudo_header, keyring, broadcast));
}

void auth_receive(struct node *node, const struct neighbour_key *from,
		  const struct datagram *datagram)
{
	const struct keyring *keyring = &node->auth->keyring;
	struct pseudo_header pseudo_header = {
		.framing = auth_framing(node, datagram), .from = from->address
	};
	struct datagram content = *datagram;
	struct mac_tlv_layout layout;
	struct mac_tlv mac_tlv;
	bool is_notice;

	if (!datagram->is_broadcast)
		pseudo_header.to = *node_address(node);
	/* The last numbers of a plain message can look like an extension. */
	if (!mac_tlv_read(&mac_tlv, &layout, &pseudo_header, datagram) ||
	    (pseudo_header.framing == MAC_FRAMING_RFC3561 &&
	     is_well_formed(node, datagram))) {
		auth_receive_plain(node, from, datagram);
		return;
	}
	content.length = layout.content_length;
	is_notice = mac_tlv.flags & MAC_TLV_NOTICE;
	mac_tlv.keys = mac_tlv_verify(&layout, &pseudo_header, keyring,
				      datagram);
	if (!keyring->count && layout.mac_count)
		auth_refuse(node, from, NODE_KEY_NEEDED, is_notice);
	else if (!layout.mac_count && auth_accepts_plain(node->auth))
		return;
	else if (!layout.mac_count)
		auth_refuse(node, from, NODE_UNAUTHENTICATED, is_notice);
	else if (!mac_tlv.keys)
		auth_refuse(node, from, NODE_WRONG_KEY, is_notice);
	else if (!is_notice)
		peer_receive(node, from, &mac_tlv, pseudo_header.framing,
			     &content);
}
