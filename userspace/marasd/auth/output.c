// SPDX-License-Identifier: GPL-2.0-only
/* Numbers and authenticates the control packets that a node sends. */
#include "marasd/auth/output.h"

#include <sodium.h>
#include <sys/param.h>

#define NONCE_LIFETIME_MS 5000

void auth_renew(struct node *node)
{
	struct auth *auth = node->auth;

	if (!auth->keyring.count)
		return;
	randombytes_buf(auth->index, sizeof(auth->index));
	auth->index_ms = node->now_ms;
	auth->counter = 0;
}

void auth_renew_nonce(const struct node *node, uint8_t *nonce,
		      int64_t *nonce_ms)
{
	if (*nonce_ms && node->now_ms - *nonce_ms <= NONCE_LIFETIME_MS / 2)
		return;
	randombytes_buf(nonce, MAC_TLV_NONCE_LENGTH);
	*nonce_ms = node->now_ms;
}

bool auth_nonce_matches(const struct node *node, const uint8_t *nonce,
			int64_t nonce_ms, const uint8_t *reply)
{
	return nonce_ms && node->now_ms - nonce_ms <= NONCE_LIFETIME_MS &&
	       sodium_memcmp(nonce, reply, MAC_TLV_NONCE_LENGTH) == 0;
}

enum mac_framing auth_framing(const struct node *node,
			      const struct datagram *datagram)
{
	return node->setup.protocol->receive_datagram && !datagram->is_service ?
		       MAC_FRAMING_RFC3561 :
		       MAC_FRAMING_RFC5444;
}

static void auth_stamp(struct node *node, struct mac_tlv *mac_tlv)
{
	struct auth *auth = node->auth;

	auth->counter = MAX(auth->counter, node->now_ms - auth->index_ms);
	if (auth->counter > UINT32_MAX)
		auth_renew(node);
	memcpy(mac_tlv->index, auth->index, sizeof(mac_tlv->index));
	mac_tlv->counter = auth->counter++;
}

static void auth_transmit(struct node *node, const struct neighbour *to,
			  struct mac_tlv *mac_tlv, const struct datagram *plain)
{
	struct pseudo_header pseudo_header = { .framing = auth_framing(node,
								       plain),
					       .from = *node_address(node) };
	uint8_t bytes[AUTHENTICATED_MAX_LENGTH];
	struct datagram authenticated = *plain;

	if (to)
		pseudo_header.to = to->address;
	if (node->auth->keyring.count)
		auth_stamp(node, mac_tlv);
	authenticated.bytes = bytes;
	authenticated.length = mac_tlv_write(
		mac_tlv, &pseudo_header, &node->auth->keyring, plain, bytes);
	if (authenticated.length)
		node_transmit(node, to, &authenticated);
	else
		node_count(node, NODE_SEND_ERRORS);
}

void auth_send(struct node *node, const struct neighbour *to,
	       const struct datagram *datagram)
{
	if (!to)
		node->auth->notice_ms = node->now_ms + AUTH_NOTICE_INTERVAL_MS;
	if (node->auth->keyring.count)
		auth_transmit(node, to, &(struct mac_tlv){ 0 }, datagram);
	/* The plain copy goes second, so that a node with the key can ignore it. */
	if (auth_accepts_plain(node->auth))
		node_transmit(node, to, datagram);
}

void auth_send_mac_tlv(struct node *node, const struct neighbour *to,
		       struct mac_tlv *mac_tlv)
{
	static const uint8_t no_messages[1];
	struct datagram empty = { .bytes = no_messages,
				  .length = sizeof(no_messages),
				  .ttl = 1,
				  .is_broadcast = !to ||
						  address_is_any(&to->address),
				  .is_service = true };

	auth_transmit(node, to, mac_tlv, &empty);
}
