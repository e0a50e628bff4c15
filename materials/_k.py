K = dict(soft=20.0, mu=0.8, gt=0.3, gs=0.1, c0=1.0, cd=1.0, wear=20.0, end=0.05, gc=100.0, g0=1.0, fr=0.5)
K |= dict(pen=0.022, penfc=0.5, bond=0.7, bs=0.04, fat=0.26, esh=0.01, rev=0.7, brev=0.7, sp0=0.0, spr=0.004)
K |= dict(E=1.0, ft=0.8, loops=1.0, cyc=0.0, bond=0.2, pen=0.035, g0=0.5, gc=150)
K |= dict(hr=1.0, res=4.1, endp=0.667, fyh=700, gt=0.08, gs=0.5, fr=0.6, mu=0.7, bond=0.0, pen=0.03)
K |= dict(ws=0.15, ww=0.5, g0=1.0, gc=0.4, ge=1, rev=0.8)
K |= dict(ft=1.0, gs=1.0, gt=0.05, ws=0.12)
K |= dict(kp=3.0, gp=0.0, bond=0.7, ww=0.14, ws=0.3, E=1.15, pen=0.04)
K |= dict(
    lp=3.0, pen=0.012, pel=0.03, ww=0.4, ws=0.15, wear=50, fr=0.4, mu=0.8, bs=0.025, rev=0.65, kp=0.0, E=1.1, fat=0.2
)
K |= dict(
    fw=2.0,
    end=0.036,
    gc=1.1,
    pen=0.022,
    pel=0.032,
    gt=0.054,
    mu=0.67,
    fr=0.26,
    c0=1.53,
    wear=180,
    soft=33,
    rev=1.0,
    bs=0.01,
    spr=0.0047,
    ws=0.06,
    ww=1.0,
    fat=0.16,
    bond=0.0,
    E=1.0,
    ft=1.0,
    lp=12,
    g0=1.0,
    res=4.1,
    fyh=690,
    endp=0.0,
)
