"""Motor drivers. A new one is a file with a Wiring and a Motor, and its name in the line below."""

from blinkpilot.outputs.drivers import bridge, half_bridges, pwm_direction, relays, sabertooth, servo

AnyWiring = (
    bridge.L298n
    | bridge.Tb6612
    | half_bridges.Bts7960
    | pwm_direction.PwmDirection
    | relays.Relays
    | sabertooth.Sabertooth
    | servo.Servo
)
