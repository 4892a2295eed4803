// SPDX-License-Identifier: GPL-2.0-only
/*
 * Where packets enter the module. A packet for a mesh node is taken after the
 * firewall and NAT have had their say, and the module transmits it itself: it
 * has to see each fragment, and to change a packet's owner, which the hook's
 * caller would not survive.
 */

#include <linux/bpf-cgroup.h>
#include <linux/etherdevice.h>
#include <linux/netfilter_ipv4.h>
#include <linux/udp.h>
#include <net/ip.h>
#include <net/lwtunnel.h>
#include <net/route.h>

#include "forward.h"
#include "hook.h"
#include "interface.h"
#include "journal.h"
#include "neighbour.h"
#include "output.h"

/* Anything else goes through the stack once more, or never reaches the air. */
static bool maras_is_plain_unicast(const struct sk_buff *skb)
{
	const struct dst_entry *dst = skb_dst(skb);

	return dst && !(dst->flags & (DST_METADATA | DST_FAKE_RTABLE)) &&
	       !dst_xfrm(dst) && !lwtunnel_xmit_redirect(dst->lwtstate) &&
	       skb_rtable(skb)->rt_type == RTN_UNICAST;
}

/*
 * Does what the stack would have done between this hook and the wire. Hooks
 * of the same last priority, conntrack's among them, may stand after ours.
 * Returns false if the packet was consumed.
 */
static bool maras_finish_filters(struct maras_mesh *mesh, struct sk_buff *skb,
				 const struct nf_hook_state *state)
{
	const struct nf_hook_entries *chain = rcu_dereference(
		state->net->nf.hooks_ipv4[NF_INET_POST_ROUTING]);
	unsigned int next = chain ? chain->num_hook_entries : 0;
	struct sock *sk = state->sk;
	int verdict;

	while (next && chain->hooks[next - 1].priv != mesh)
		next--;
	if (next && next < chain->num_hook_entries) {
		struct nf_hook_state rest = *state;

		if (nf_hook_slow(skb, &rest, chain, next) != 1)
			return false;
	}
	if (!sk)
		return true;

	verdict = BPF_CGROUP_RUN_PROG_INET_EGRESS(sk, skb);
	if (verdict == NET_XMIT_SUCCESS || verdict == NET_XMIT_CN)
		return true;
	kfree_skb(skb);
	return false;
}

/* SO_DONTROUTE is how a daemon addresses one neighbour, failed or not. */
static unsigned int maras_send_direct(struct maras_mesh *mesh,
				      struct sk_buff *skb,
				      const struct nf_hook_state *state)
{
	struct maras_neighbour *neighbour =
		maras_neighbour_find(state->out, ip_hdr(skb)->daddr);

	if (!neighbour || skb->len > READ_ONCE(state->out->mtu))
		return NF_ACCEPT;
	if (maras_finish_filters(mesh, skb, state))
		maras_transmit(neighbour, skb, MARAS_NO_SALVAGE);
	return NF_STOLEN;
}

static unsigned int maras_post_routing(void *priv, struct sk_buff *skb,
				       const struct nf_hook_state *state)
{
	struct maras_mesh *mesh = priv;
	const struct net_device *in;
	struct sock *sk = state->sk;
	struct maras_route *route;
	struct maras_key key;

	if (!maras_is_plain_unicast(skb))
		return NF_ACCEPT;
	key = maras_key_of(skb);
	if (!maras_is_node(mesh, state->out, key.destination))
		return NF_ACCEPT;
	if (sk && sk_fullsock(sk) && sock_flag(sk, SOCK_LOCALROUTE))
		return maras_send_direct(mesh, skb, state);
	if (!maras_finish_filters(mesh, skb, state))
		return NF_STOLEN;

	in = IPCB(skb)->flags & IPSKB_FORWARDED ? state->in : NULL;
	if (in && maras_is_radio(in) && maras_is_duplicate(mesh, skb, true)) {
		maras_drop(mesh, skb, MARAS_C_DROP_DUPLICATE);
		return NF_STOLEN;
	}
	route = maras_route_lookup(mesh, key);
	maras_journal_sample(mesh, route, key, in, skb);
	maras_output(mesh, route, sk, skb);
	return NF_STOLEN;
}

static bool maras_is_control(struct maras_mesh *mesh, struct sk_buff *skb)
{
	const struct udphdr *udp;
	struct udphdr buffer;

	if (ip_hdr(skb)->protocol != IPPROTO_UDP)
		return false;
	udp = skb_header_pointer(skb, skb_network_offset(skb) + ip_hdrlen(skb),
				 sizeof(buffer), &buffer);
	return udp && udp->dest == mesh->settings.control_port;
}

static unsigned int maras_local_in(void *priv, struct sk_buff *skb,
				   const struct nf_hook_state *state)
{
	struct maras_key key = { ip_hdr(skb)->daddr, ip_hdr(skb)->saddr };
	struct maras_mesh *mesh = priv;

	if (!maras_interface_find(mesh, state->in))
		return NF_ACCEPT;

	if (maras_is_control(mesh, skb)) {
		const u8 *sender = maras_link_source(state->in, skb);

		if (sender && is_valid_ether_addr(sender))
			maras_heard_note(&mesh->heard, state->in->ifindex,
					 key.source, sender);
		return NF_ACCEPT;
	}
	if (skb->pkt_type != PACKET_HOST)
		return NF_ACCEPT;
	if (maras_is_duplicate(mesh, skb, false)) {
		maras_count(mesh, MARAS_C_DROP_DUPLICATE);
		return NF_DROP;
	}
	maras_journal_note(mesh, key, state->in, skb);
	return NF_ACCEPT;
}

int maras_hooks_register(struct maras_mesh *mesh)
{
	mesh->hooks[0] = (struct nf_hook_ops){
		.hook = maras_post_routing,
		.priv = mesh,
		.pf = NFPROTO_IPV4,
		.hooknum = NF_INET_POST_ROUTING,
		.priority = NF_IP_PRI_LAST,
	};
	mesh->hooks[1] = mesh->hooks[0];
	mesh->hooks[1].hook = maras_local_in;
	mesh->hooks[1].hooknum = NF_INET_LOCAL_IN;
	return nf_register_net_hooks(mesh->net, mesh->hooks,
				     ARRAY_SIZE(mesh->hooks));
}

void maras_hooks_unregister(struct maras_mesh *mesh)
{
	nf_unregister_net_hooks(mesh->net, mesh->hooks,
				ARRAY_SIZE(mesh->hooks));
}
