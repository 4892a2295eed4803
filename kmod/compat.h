/* SPDX-License-Identifier: GPL-2.0-only */
/* What differs between kernels from 6.1 on. Kbuild probes for each HAVE_. */
#ifndef _MARAS_COMPAT_H
#define _MARAS_COMPAT_H

#include <linux/skbuff.h>
#include <linux/timer.h>

#ifdef HAVE_NET_GSO_H
#include <net/gso.h>
#endif

#ifndef HAVE_TIMER_DELETE_SYNC
#define timer_delete_sync del_timer_sync
#endif

/* Older kernels want the wish for a report on the packet as on its socket. */
static inline int maras_skb_ask_wifi_status(struct sk_buff *skb)
{
#ifdef HAVE_SKBTX_WIFI_STATUS
	/* Clones share the flag, and TCP keeps one to send again. */
	if (skb_unclone(skb, GFP_ATOMIC))
		return -ENOMEM;
	skb_shinfo(skb)->tx_flags |= SKBTX_WIFI_STATUS;
#endif
	return 0;
}

static inline void maras_skb_forget_wifi_status(struct sk_buff *skb)
{
#ifdef HAVE_SKBTX_WIFI_STATUS
	skb_shinfo(skb)->tx_flags &= ~SKBTX_WIFI_STATUS;
#endif
	skb->wifi_acked_valid = 0;
}

#endif /* _MARAS_COMPAT_H */
