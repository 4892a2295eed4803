// SPDX-License-Identifier: GPL-2.0-only
/* Cuts a packet into frames, so that each can be reported and salvaged. */

#include <net/icmp.h>
#include <net/ip.h>

#include "compat.h"
#include "forward.h"
#include "neighbour.h"
#include "output.h"

static int maras_output_fragment(struct net *net, struct sock *sk,
				 struct sk_buff *skb)
{
	struct maras_mesh *mesh = maras_mesh_of(net);

	if (!mesh) {
		kfree_skb(skb);
		return -ENETDOWN;
	}
	maras_forward(mesh, maras_route_lookup(mesh, maras_key_of(skb)), skb,
		      0);
	return 0;
}

/* frag_max_size marks what conntrack put together, and its largest piece. */
static void maras_fragment(struct maras_mesh *mesh, struct sock *sk,
			   struct sk_buff *skb, unsigned int mtu)
{
	u16 *largest = &IPCB(skb)->frag_max_size;

	if (ip_hdr(skb)->frag_off & htons(IP_DF) &&
	    (!skb->ignore_df || *largest > mtu)) {
		icmp_send(skb, ICMP_DEST_UNREACH, ICMP_FRAG_NEEDED, htonl(mtu));
		maras_drop(mesh, skb, MARAS_C_DROP_TOO_BIG);
		return;
	}
	if (!*largest || *largest > mtu)
		*largest = mtu;
	if (ip_do_fragment(mesh->net, sk, skb, maras_output_fragment))
		maras_count(mesh, MARAS_C_DROP_NO_MEMORY);
}

static void maras_segment(struct maras_mesh *mesh, struct maras_route *route,
			  struct sock *sk, struct sk_buff *skb,
			  unsigned int mtu)
{
	netdev_features_t features = netif_skb_features(skb);
	struct sk_buff *segments, *next;

	segments = skb_gso_segment(skb, features & ~NETIF_F_GSO_MASK);
	if (IS_ERR_OR_NULL(segments)) {
		maras_drop(mesh, skb, MARAS_C_DROP_NO_MEMORY);
		return;
	}
	consume_skb(skb);

	skb_list_walk_safe(segments, skb, next) {
		skb_mark_not_on_list(skb);
		if (skb->len > mtu)
			maras_fragment(mesh, sk, skb, mtu);
		else
			maras_forward(mesh, route, skb, 0);
	}
}

/* With no route yet, there is no telling. */
static bool maras_may_be_reported(const struct maras_route *route)
{
	unsigned int i;

	for (i = 0; route && i < route->hop_count; i++)
		if (route->hops[i].neighbour->reported)
			return true;
	return !route;
}

static bool maras_must_segment(const struct maras_route *route,
			       const struct sk_buff *skb, unsigned int mtu)
{
	return maras_may_be_reported(route) ||
	       !skb_gso_validate_network_len(skb, mtu);
}

void maras_output(struct maras_mesh *mesh, struct maras_route *route,
		  struct sock *sk, struct sk_buff *skb)
{
	unsigned int mtu = min(ip_skb_dst_mtu(sk, skb), READ_ONCE(mesh->mtu));

	if (skb_is_gso(skb) && maras_must_segment(route, skb, mtu))
		maras_segment(mesh, route, sk, skb, mtu);
	else if (!skb_is_gso(skb) &&
		 (skb->len > mtu || IPCB(skb)->frag_max_size))
		maras_fragment(mesh, sk, skb, mtu);
	else
		maras_forward(mesh, route, skb, 0);
}
