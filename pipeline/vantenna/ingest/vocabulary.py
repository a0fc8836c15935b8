"""The words that column titles use, in lower case and without accents."""

import re

from vantenna.ingest.unit_names import folded

#: Every list below.
ALL: list[re.Pattern[str]] = []


def _words(whole: str, parts: str = "") -> re.Pattern[str]:
    """Matches any of the whole words, or any word that contains one of the parts."""
    choices = [rf"\b(?:{'|'.join(whole.split())})\b", *folded(parts).split()]
    ALL.append(re.compile("|".join(choices)))
    return ALL[-1]


ANGLE = _words(
    "angles? ang az azi azim el ele elv elev theta phi psi θ φ ϕ ψ angulos? angolo angoli hoek "
    "kat uhel aci szog kulma unghi sudut goc bearing heading yaw pan tilt roll rotation rot "
    "rotor rotator orientation direction azymut",
    "azimut acimut elevat elevac elevaz winkel vinkel turntable drehscheibe drehtisch drehteller "
    "угол азимут кут γωνια 角度 转角 回転角 仰角 方位 각도",
)
POSITION = _words(
    "pos z dist ort weg length lange longueur longitud along",
    "posi[tcz] pozyc distan abstand afstand entfernung odleg расстоян положен позиц координат "
    "位置 距离 距離 위치 거리",
)
FREQUENCY = _words(
    "f fc frq fq", "freq frecuen frekv frekw czestot taajuus частот 频率 頻率 周波数 주파수"
)
PHASE = _words(
    "phases? pha phs ph arg cang fase faza faze faz vaihe",
    "∠ phasen фаз 相位 位相 相角 辐角 フェーズ 위상 페이즈",
)
REAL = _words("re real reel reell", "realteil 实部 實部 実部")
IMAGINARY = _words("im imag", "imagin 虚部 虛部")
UNCERTAINTY = _words(
    "std sd stdev stddev stderr sem sigma σ unc err errors? deviation fehler erreur",
    "± uncert incert unsicher abweichung погрешн 误差 誤差",
)

AMPLITUDE = _words(
    "amp ampl mag magn abs modulus modulo module betrag field efield feld champ campo voltage "
    "tension spannung currents? strom courant corriente corrente stroom i",
    "amplitu ampiezza magnitud feldstarke амплитуд напряж ток 幅 电流 電流 电压 電圧 진폭 전류",
)
POWER = _words(
    "power pwr pow puissance potencia potenza vermogen moc vykon effekt squared",
    "leistung мощност 功率 電力 전력",
)
GAIN = _words(
    "gain dir directivity ganancia ganho guadagno zysk eirp grlz",
    "gewinn directiv усилен 增益 利得 이득",
)
LEVEL = _words(
    "levels? lvl signal rssi rx prx pr received response intensity strength pattern niveau nivel "
    "livello poziom uroven niva taso seviye senal sinal segnale logmag co cross cx copol xpol "
    "crosspol eplane hplane",
    "pegel messwert intensi уровен сигнал рівень 电平 電平 レベル 强度 強度 레벨",
)
#: These name a level only when nothing better does.
VALUE = _words(
    "values? val readings? measured measurement meas wert valor valeur valore e h p y "
    "normali[sz]ed norm relative mean avg average"
)
LOSS = _words(
    "attenuation atten att loss pathloss attenuazione atenuacion", "dampfung затухан 衰减"
)
LINEAR = _words("lin linear lineal lineaire ratio")
TOTAL = _words("total tot")
DETECTOR = _words("detector diode crystal", "detektor")
SUMMARY = _words(
    "mean avg average median min max minimum maximum std stdev sum totals? count peak rms hpbw "
    "beamwidth width lobe sidelobe sll boresight gain directivity ratio fb summe mittelwert "
    "gesamt moyenne promedio media end rows points subtotal"
)
DERIVED = _words("mean avg average median min max minimum maximum peak mittelwert moyenne promedio")

BOUND = _words("low high lo hi lower upper ci")
AXIS = _words("axis axe achse eje asse")

COMMANDED = _words(
    "commanded command cmd set setpoint target nominal requested demand planned desired raw",
    r"\bsoll consigne",
)
ACTUAL = _words("actual measured meas encoder readback reported true real corrected act", r"\bist")
TIME = _words(
    "time timestamp datetime date t utc elapsed datum temps tiempo tempo hora fecha heure",
    "zeit время 时间 時間 時刻",
)
INDEX = _words("index idx no nr num number n id row point pt step steps sample samples seq unnamed")
REPEAT = _words(
    "repeats? rep repetition run trial sweep scan pass take try test reading meas measurement "
    "messung essai mesure medida prueba misura durchlauf versuch lauf"
)
SENSE = _words("cw ccw forward reverse backward fwd rev")
CATEGORY = _words(
    "pol plane cut arm side trace channel ch port antenna aut load resistor ohms? ebene plano "
    "config configuration component series case parameter",
    "polari поляриз 极化",
)
ARM = _words("arms? left right upper lower leg bras brazo links rechts schenkel")
UNIT = _words("units? unite unidad unidade unita eenheid", "einheit единиц 单位 単位")
UNRELATED = _words(
    "temp humidity pressure vswr swr return axial ax noise floor snr ref reference tx "
    "generator source transmit transmitted status flag ok valid speed impedance rbw vbw ifbw "
    "bandwidth residual offset comments? notes? remarks? count averages battery supply limit",
    "temperatur bemerk kommentar",
)
